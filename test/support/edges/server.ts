import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Seen {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
}

export interface Reply {
  status: number;
  reason?: string;
  headers?: IncomingHttpHeaders;
  /** Anything but text is sent as JSON. */
  body?: unknown;
}

/** A handler that returns nothing has dealt with the response itself. */
export type Handler = (request: Seen, response: ServerResponse) => Reply | undefined | Promise<Reply | undefined>;

/** A loopback server that records its requests. */
export async function startServer(handle: Handler) {
  const requests: Seen[] = [];
  const server = createServer(async (incoming, response) => {
    const { method = '', url: path = '', headers } = incoming;
    const request = { method, path, headers, body: `${await buffer(incoming).catch(() => '')}` };
    requests.push(request);
    const reply = await handle(request, response);
    if (!reply) return;
    const { status, reason, body = '' } = reply;
    const isText = typeof body === 'string';
    response.writeHead(status, reason, { ...(!isText && { 'content-type': 'application/json' }), ...reply.headers });
    response.end(isText ? body : JSON.stringify(body));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  server.unref();
  const { port } = server.address() as AddressInfo;
  return { port, url: `http://127.0.0.1:${port}`, requests, close: () => server.close().closeAllConnections() };
}

/** Undefined unless it is a POST of well-formed JSON. */
export function jsonBody({ method, headers, body }: Seen) {
  try {
    return method === 'POST' && headers['content-type'] === 'application/json' ? JSON.parse(body) : undefined;
  } catch {
    return undefined;
  }
}
