// Examples on both sides of the paths in src/purge/bypass.ts.
export const PERSONAL_PATHS = [
  '/wp-admin',
  '/wp-admin/',
  '/blog/wp-admin/index.php?page=1',
  '/wp-login.php',
  '/blog/wp-cron.php?doing_wp_cron',
  '/wp-json/wc/store/v1/cart',
  '/wp-json/wc/store/cart/items?page=1',
  '/wp-json/WC/Store/v1/Checkout/12',
  '/blog/wp-json/wc/store/v1/checkout',
  '/index.php/wp-json/wc/store/v1/cart',
  '/?rest_route=/wc/store/v1/cart',
  '/blog/index.php?a=1&rest_route=%2Fwc%2Fstore%2Fv1%2Fcheckout',
];
export const SHARED_PATHS = [
  '/index.php?p=1',
  '/wp-admin-tips/',
  '/?s=/wp-admin/a.php',
  '/wp-json/wc/store/v1/products',
  '/?rest_route=/wc/store/v1/products',
  '/?s=/wc/store/v1/cart',
];
