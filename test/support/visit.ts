import { type IncomingMessage, request } from 'node:http';
import { buffer } from 'node:stream/consumers';

export interface VisitOptions {
  method?: string;
  headers?: Record<string, string>;
  /** Another loopback address, to be a stranger to a purge list. */
  localAddress?: string;
}

/** Requests a page of any host from the server at `address`, in exactly the spelling given. */
export async function visit(address: string, pageUrl: string, options: VisitOptions = {}) {
  const [, host, path] = /^https?:\/\/([^/]+)(.*)$/s.exec(pageUrl) ?? [];
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(address, { ...options, path, headers: { host, ...options.headers }, agent: false }, resolve)
      .on('error', reject)
      .end();
  });
  const { statusCode: status = 0, statusMessage: reason, headers } = response;
  return { status, reason, headers, cache: headers['x-cache'], body: `${await buffer(response)}` };
}

export type Visit = Awaited<ReturnType<typeof visit>>;
