import { parse, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';

const NAME = 'purge_sidecar_session';

/** Browsers take a `__Host-` cookie only over HTTPS and from this very host, so no sibling domain can plant one. */
function nameFor({ protocol }: FastifyRequest): string {
  return protocol === 'https' ? `__Host-${NAME}` : NAME;
}

export function readCookie(request: FastifyRequest): string {
  return parse(request.headers.cookie ?? '')[nameFor(request)] ?? '';
}

/** Lax, so that a link in an alert opens the dashboard signed in. No GET changes anything. */
export function writeCookie(reply: FastifyReply, value: string, maxAge: number): void {
  const secure = reply.request.protocol === 'https';
  const options = { path: '/', maxAge, httpOnly: true, sameSite: 'lax', secure } as const;
  reply.header('set-cookie', serialize(nameFor(reply.request), value, options));
}
