/** On a route, a fetch of the visitor's own URL goes to the zone's origin, with the visitor's Host. */
export function fetchOrigin(request: Request): Promise<Response> {
  const { host, protocol } = new URL(request.url);
  // These are not in the key, so a visitor must not be able to shape a page with them.
  const headers = new Headers(request.headers);
  headers.delete('forwarded');
  headers.set('x-forwarded-host', host);
  headers.set('x-forwarded-proto', protocol.slice(0, -1));
  // Cloudflare's own cache is passed over, because no purge of ours reaches it.
  return fetch(request, { headers, redirect: 'manual', cache: 'no-store' });
}

/** A page that others may be served is looked up and rendered without this visitor's cookies. */
export function withoutCookies(request: Request): Request {
  const headers = new Headers(request.headers);
  headers.delete('cookie');
  return new Request(request, { headers });
}

/** The request for the whole response, which can fill the cache whatever this visitor already has. */
export function unconditional(request: Request): Request {
  const headers = new Headers(request.headers);
  headers.delete('if-none-match');
  headers.delete('if-modified-since');
  headers.set('accept-encoding', 'br, gzip');
  return new Request(request, { method: 'GET', headers });
}
