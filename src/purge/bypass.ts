// The requests that are neither answered from a cache nor stored in one. The Worker reads this list. deploy/varnish,
// deploy/nginx and the plugin spell it in their own languages, and tests hold them to it.

interface Bypass {
  /** Beginnings of names. */
  cookies: readonly string[];
  /** Whole names that begin like one of `cookies`, but change no page. */
  harmlessCookies: readonly string[];
  /** Request headers, in lower case. */
  headers: readonly string[];
  /** Matched against the path and query, as they were requested. */
  paths: readonly RegExp[];
}

export const BYPASS: Bypass = {
  cookies: [
    'wordpress_',
    'wp-postpass_',
    'comment_author_',
    'wp_woocommerce_session_',
    'woocommerce_',
    'edd_items_in_cart',
    'PHPSESSID',
  ],
  // Set for anyone who opens the login page.
  harmlessCookies: ['wordpress_test_cookie'],
  headers: ['authorization', 'x-wp-nonce', 'cart-token', 'x-http-method-override'],
  paths: [
    /^[^?]*\/wp-admin([/?]|$)/,
    /^[^?]*(?<!\/index)\.php/,
    // WooCommerce's Store API gives a new shopper's cart a token, and sends no Cache-Control.
    /(^[^?]*|[?&]rest_route=)(\/|%2F)wc(\/|%2F)store(\/|%2F)(v\d+(\/|%2F))?(cart|checkout)\b/i,
  ],
};
