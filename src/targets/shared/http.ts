// node:http rather than fetch, which replaces a given Host header and respells paths.
import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';

/** Far above any purge API's answer. The rest of a longer one is not read. */
export const MAX_ANSWER_BYTES = 256 * 1024;

/** Below the five seconds after which Varnish and Node close an idle connection. */
const IDLE_MS = 4000;
const plainAgent = new http.Agent({ keepAlive: true, timeout: IDLE_MS });
const tlsAgent = new https.Agent({ keepAlive: true, timeout: IDLE_MS });

export interface EdgeRequest {
  method: string;
  /** With its query, and sent exactly as spelled. */
  path: string;
  headers: Record<string, string>;
  body?: string;
}

export interface Answer {
  status: number;
  reason: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A kept-alive connection broke before any answer, most likely because the peer was closing it as idle. */
export class StaleConnection extends Error {}

/** One request and its answer. Redirects are answers too: following one could hand a token to another host. */
export async function exchange(node: URL, request: EdgeRequest, signal: AbortSignal): Promise<Answer> {
  signal.throwIfAborted();
  const response = await open(node, request, signal);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) break;
  }
  const { statusCode: status = 0, statusMessage: reason = '', headers } = response;
  return { status, reason, headers, body: Buffer.concat(chunks).toString('utf8', 0, MAX_ANSWER_BYTES) };
}

function open(node: URL, { body = '', ...request }: EdgeRequest, signal: AbortSignal): Promise<IncomingMessage> {
  const headers = { 'user-agent': 'wp-purge-sidecar', 'content-length': Buffer.byteLength(body), ...request.headers };
  const options = { ...request, headers, signal };
  // A node given by name shows that name's certificate; one given by address, the certificate for the Host header.
  const servername = isIP(node.hostname.replace(/^\[|\]$/g, '')) ? undefined : node.hostname;
  return new Promise((resolve, reject) => {
    const outgoing =
      node.protocol === 'https:'
        ? https.request(node, { ...options, agent: tlsAgent, servername }, resolve)
        : http.request(node, { ...options, agent: plainAgent }, resolve);
    outgoing.on('error', (error: NodeJS.ErrnoException) => {
      const stale = outgoing.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
      reject(stale ? new StaleConnection(`the connection was reset (${error.code})`) : error);
    });
    // Node emits neither an answer nor an error for a 101.
    outgoing.on('close', () => reject(new Error('the connection closed without an answer')));
    outgoing.end(body);
  });
}

/** The answer's JSON object, or an empty one. */
export function jsonOf({ body }: Answer): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(body);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
  } catch {
    return {};
  }
}
