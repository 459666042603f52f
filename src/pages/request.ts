// Not `fetch`, which refuses some ports, respells paths and replaces the Host header.
import { request as http, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { splitUrl } from '../purge/urls.ts';

const TIMEOUT_MS = 15_000;
const MEBIBYTE = 1024 * 1024;
const MAX_BODY_BYTES = 256 * MEBIBYTE;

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
  /** Of the body, also once it is unpacked. */
  maxBytes?: number;
  signal?: AbortSignal;
}

export class TooLarge extends Error {}

/** Follows no redirect, so that a token goes nowhere else. */
export async function request(url: string, options: RequestOptions = {}): Promise<Reply> {
  const { body, headers, via = url, maxBytes = MAX_BODY_BYTES } = options;
  const { host, path, query } = splitUrl(url);
  const server = new URL(new URL(via).origin);
  const ended = new AbortController();
  const timer = setTimeout(() => ended.abort(`no answer in ${TIMEOUT_MS / 1000} s`), TIMEOUT_MS);
  const stop = (): void => ended.abort('the request was called off');
  options.signal?.addEventListener('abort', stop);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const send = server.protocol === 'https:' ? https : http;
      const method = body === undefined ? 'GET' : 'POST';
      send(
        server,
        { method, path: path + query, headers: { host, ...headers }, signal: ended.signal, agent: false },
        resolve,
      )
        .on('error', reject)
        .end(body);
    });
    const receivedAt = Date.now();
    const content = await readBody(response, maxBytes);
    return { status: response.statusCode ?? 0, headers: response.headers, body: content.toString(), receivedAt };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    if (error instanceof TooLarge || code === 'ERR_BUFFER_TOO_LARGE') {
      throw new TooLarge(`The answer is larger than ${maxBytes / MEBIBYTE} MiB`);
    }
    throw new Error(`Cannot reach ${server.origin} (${ended.signal.reason ?? (message || code)})`);
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener('abort', stop);
  }
}

async function readBody(response: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) throw new TooLarge();
  }
  const content = Buffer.concat(chunks);
  // By its first bytes, since a sitemap.xml.gz is packed without a header that says so.
  const isPacked = content[0] === 0x1f && content[1] === 0x8b;
  return isPacked ? promisify(gunzip)(content, { maxOutputLength: maxBytes }) : content;
}
