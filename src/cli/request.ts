// Not `fetch`, which refuses some ports, respells paths and replaces the Host header.
import { request as http, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { splitUrl } from '../purge/urls.ts';

const TIMEOUT_MS = 15_000;
const MAX_BODY_BYTES = 256 * 1024 * 1024;

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: string;
  receivedAt: number;
}

export interface RequestOptions {
  /** Makes it a POST. */
  body?: string;
  headers?: Record<string, string>;
  /** A server to ask in place of the URL's own. */
  via?: string;
}

/** Follows no redirect, so that a token goes nowhere else. */
export async function request(url: string, { body, headers, via = url }: RequestOptions = {}): Promise<Reply> {
  const { host, path, query } = splitUrl(url);
  const server = new URL(new URL(via).origin);
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const options = {
    method: body === undefined ? 'GET' : 'POST',
    path: path + query,
    headers: { host, ...headers },
    signal,
  };
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const send = server.protocol === 'https:' ? https : http;
      send(server, { ...options, agent: false }, resolve)
        .on('error', reject)
        .end(body);
    });
    const receivedAt = Date.now();
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_BODY_BYTES) throw new Error('the answer is too large');
    }
    return {
      status: response.statusCode ?? 0,
      headers: response.headers,
      body: Buffer.concat(chunks).toString(),
      receivedAt,
    };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(
      `Cannot reach ${server.origin} (${signal.aborted ? `no answer in ${TIMEOUT_MS / 1000} s` : message || code})`,
    );
  }
}
