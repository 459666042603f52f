// Which requests the cache keeps out of.
const PERSONAL_COOKIES = [
  'wordpress_',
  'wp-postpass_',
  'comment_author_',
  'wp_woocommerce_session_',
  'woocommerce_items_in_cart',
  'edd_items_in_cart',
  'phpsessid',
];
/** Set for anyone who opens the login page. */
const HARMLESS_COOKIE = 'wordpress_test_cookie';

/** The first two say who is asking. With the others, the answer is not simply the page at this URL. */
const BYPASS_HEADERS = [
  'authorization',
  'x-wp-nonce',
  'x-http-method-override',
  'range',
  'if-match',
  'if-unmodified-since',
  'upgrade',
];

/** Why the request may neither be answered from the cache nor fill it, if that is so. */
export function reasonToBypass({ method, headers }: Request, moreCookies = ''): string | undefined {
  if (method !== 'GET' && method !== 'HEAD') return 'method';
  if (/\bno-store\b/i.test(headers.get('cache-control') ?? '')) return 'no-store';
  if (hasPersonalCookie(headers.get('cookie') ?? '', moreCookies)) return 'cookie';
  return BYPASS_HEADERS.find((name) => headers.has(name));
}

function hasPersonalCookie(header: string, moreCookies: string): boolean {
  const personal = [...PERSONAL_COOKIES, ...(moreCookies.match(/[^\s,]+/g) ?? []).map(cookieName)];
  // Commas too, since that is how several Cookie headers are joined.
  const names = header.split(/[;,]/).map(cookieName);
  return names.some((name) => name !== HARMLESS_COOKIE && personal.some((start) => name.startsWith(start)));
}

/** PHP reads `comment.author.1` as `comment_author_1`, so the Worker must as well. */
function cookieName(cookie: string): string {
  return cookie.trim().replace(/=.*/, '').replace(/[ .[]/g, '_').toLowerCase();
}
