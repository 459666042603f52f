// A strict receiver of the signed purge API. It checks signatures on its own, without src/signer.
import { createHash, createHmac } from 'node:crypto';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export const EDGE_SECRET = 'edge-secret-for-tests-0123456789abcdef';
export const EDGE_ZONE_ID = 'zone-1';
const PATH = '/api/v1/purge';
const KEY = /^purge-[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;

export interface ReceivedPurge {
  key: string;
  nonce: string;
  tags: string[];
  urls: string[];
  prefixes: string[];
  global: boolean;
  at: number;
}

/** An answer in place of the usual one. `lose-reply` carries the purge out and then drops the connection. */
export type Fault =
  { status: number; headers?: Record<string, string>; body?: unknown } | 'hang' | 'reset' | 'lose-reply';

export function signatureOf(secret: string, path: string, timestamp: unknown, nonce: unknown, body: Buffer | string) {
  const bodyHash = createHash('sha256').update(body).digest('hex');
  return createHmac('sha256', secret).update(['POST', path, timestamp, nonce, bodyHash].join('\n')).digest('hex');
}

export async function startReceiver(secret = EDGE_SECRET) {
  const nonces = new Set<string>();
  const keys = new Set<string>();

  function read(url: string | undefined, headers: IncomingHttpHeaders, raw: Buffer): ReceivedPurge | [number, string] {
    const nonce = String(headers['x-nonce']);
    if (url !== PATH) return [404, `path ${url}`];
    if (headers['x-signature'] !== signatureOf(secret, PATH, headers['x-timestamp'], nonce, raw)) {
      return [401, 'signature'];
    }
    if (!(Math.abs(Date.now() / 1000 - Number(headers['x-timestamp'])) <= 300)) return [401, 'timestamp'];
    if (!/^[0-9a-f]{32}$/.test(nonce) || nonces.has(nonce)) return [401, 'nonce'];
    nonces.add(nonce);
    const { zone_id, idempotency_key: key, tags = [], urls = [], prefixes = [], global = false } = JSON.parse(`${raw}`);
    const count = tags.length + urls.length + prefixes.length;
    if (!zone_id || !KEY.test(key)) return [400, 'zone_id or idempotency_key'];
    if (count > 30 || (count === 0 && !global)) return [400, `${count} items`];
    return { key, nonce, tags, urls, prefixes, global, at: Date.now() };
  }

  const server = createServer(async (request, response) => {
    const raw = await buffer(request).catch(() => undefined);
    if (!raw) return;
    const answer = (status: number, body: unknown = {}, headers = {}) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));

    const purge = read(request.url, request.headers, raw);
    if (Array.isArray(purge)) {
      receiver.refusals.push(purge[1]);
      return answer(purge[0], { error: purge[1] });
    }
    receiver.attempts.push(purge);
    const fault = await receiver.fault(purge);
    if (fault === 'hang') return;
    if (fault === 'reset') return request.socket.resetAndDestroy();
    if (typeof fault === 'object') return answer(fault.status, fault.body, fault.headers);
    if (keys.has(purge.key)) return answer(409, { error: 'already done' });
    keys.add(purge.key);
    receiver.purges.push(purge);
    receiver.onPurge(purge);
    if (fault === 'lose-reply') return request.socket.destroy();
    const { key, tags } = purge;
    return answer(202, { purge_id: `id-${key}`, status: 'accepted', tags_affected: tags, estimated_completion_ms: 1 });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  server.unref();

  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const receiver = {
    url,
    /** The sidecar's settings for this receiver. */
    env: { EDGE_URL: url, EDGE_SECRET: secret, EDGE_ZONE_ID },
    /** Every well-formed request, and those of them that were carried out. */
    attempts: [] as ReceivedPurge[],
    purges: [] as ReceivedPurge[],
    refusals: [] as string[],
    fault: (_purge: ReceivedPurge): Fault | undefined | Promise<Fault | undefined> => undefined,
    onPurge: (_purge: ReceivedPurge): void => undefined,
    tags: (): string[] => receiver.purges.flatMap((purge) => purge.tags),
    urls: (): string[] => receiver.purges.flatMap((purge) => purge.urls),
    close(): void {
      server.close().closeAllConnections();
    },
  };
  return receiver;
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;
