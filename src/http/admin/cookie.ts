import type { FastifyReply, FastifyRequest } from 'fastify';

const NAME = 'purge_sidecar_session';

/** Browsers take a `__Host-` cookie only over HTTPS and from this very host, so no sibling domain can plant one. */
function nameFor({ protocol }: FastifyRequest): string {
  return protocol === 'https' ? `__Host-${NAME}` : NAME;
}

export function readCookie(request: FastifyRequest): string {
  return request.server.parseCookie(request.headers.cookie ?? '')[nameFor(request)] ?? '';
}

/** Lax, so that a link in an alert opens the dashboard signed in. No GET changes anything. */
export function writeCookie(reply: FastifyReply, value: string, maxAge: number): void {
  reply.setCookie(nameFor(reply.request), value, {
    path: '/',
    maxAge,
    httpOnly: true,
    sameSite: 'lax',
    secure: 'auto',
  });
}
