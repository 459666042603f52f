// Shapes what the visitor gets.
import type { Head } from './entry.ts';

const TAG_HEADERS = ['surrogate-key', 'cache-tag', 'xkey', 'x-ids-involved'];

/** `detail` says which tier had a hit, or what became of a miss. */
export function labelled(response: Response, result: 'HIT' | 'MISS', detail: string): Response {
  const reply = new Response(response.body, response);
  for (const name of TAG_HEADERS) reply.headers.delete(name);
  reply.headers.set('x-cache', result);
  reply.headers.set('x-cache-detail', detail);
  return reply;
}

export function toResponse({ status, headers, bodyBytes, bornAt }: Head, body: Blob | ReadableStream): Response {
  const age = Math.max(0, Math.floor((Date.now() - bornAt) / 1000));
  const sized = body instanceof Blob ? body : body.pipeThrough(new FixedLengthStream(bodyBytes));
  return new Response(sized, { status, headers: [...headers, ['age', `${age}`]] });
}

/** Answers a conditional request from the whole response. The runtime leaves out the body for HEAD. */
export function conditional(request: Request, response: Response): Response {
  if (response.status !== 200 || !isUnchanged(request.headers, response.headers)) return response;
  response.body?.cancel().catch(() => {});
  return new Response(null, { status: 304, headers: response.headers });
}

function isUnchanged(request: Headers, response: Headers): boolean {
  const known = request.get('if-none-match');
  if (known === null) {
    return Date.parse(response.get('last-modified') ?? '') <= Date.parse(request.get('if-modified-since') ?? '');
  }
  const etag = response.get('etag')?.replace(/^W\//, '');
  return known === '*' || (known.match(/"[^"]*"/g) ?? []).some((tag) => tag === etag);
}
