import type { FastifyReply, FastifyRequest } from 'fastify';

const NAME = 'purge_sidecar_session';

/** Browsers take a `__Host-` cookie only over HTTPS and from this very host, so no sibling domain can plant one. */
function nameFor({ protocol }: FastifyRequest): string {
  return protocol === 'https' ? `__Host-${NAME}` : NAME;
}

export function readCookie(request: FastifyRequest): string {
  const start = `${nameFor(request)}=`;
  const pairs = request.headers.cookie?.split(';').map((pair) => pair.trim());
  return pairs?.find((pair) => pair.startsWith(start))?.slice(start.length) ?? '';
}

/** Lax, so that a link in an alert opens the dashboard signed in. No GET changes anything. */
export function writeCookie(reply: FastifyReply, value: string, seconds: number): void {
  const { request } = reply;
  const secure = request.protocol === 'https' ? '; Secure' : '';
  reply.header(
    'set-cookie',
    `${nameFor(request)}=${value}; Path=/; Max-Age=${seconds}; HttpOnly; SameSite=Lax${secure}`,
  );
}
