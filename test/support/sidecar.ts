// The compiled sidecar as a process, and a client for its routes.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from './processes.ts';
import { signatureOf } from './receiver.ts';

export const WEBHOOK_SECRET = 'webhook-secret-for-tests-0123456789abcdef';
export const ADMIN_TOKEN = 'admin-token-for-tests-0123456789abcdef';
export const CLI = join(PROJECT_ROOT, 'dist/cli/main.js');

export function signedHeaders(path: string, body: string | Buffer, options: SigningOptions = {}) {
  const { secret = WEBHOOK_SECRET, nonce = randomBytes(16).toString('hex') } = options;
  const timestamp = `${options.timestamp ?? Math.floor(Date.now() / 1000)}`;
  return {
    'content-type': 'application/json',
    'x-timestamp': timestamp,
    'x-nonce': nonce,
    'x-signature': signatureOf(secret, path, timestamp, nonce, body),
  };
}

interface SigningOptions {
  secret?: string;
  nonce?: string;
  timestamp?: number | string;
}

export function sidecarClient(url: string) {
  const signed = (path: string, payload: unknown, options?: SigningOptions) => {
    const body = typeof payload === 'string' ? payload : JSON.stringify(payload);
    return fetch(url + path, { method: 'POST', body, headers: signedHeaders(path, body, options) });
  };
  /** A GET, or a POST when there is a payload, with the admin token. */
  const admin = (path: string, payload?: unknown) =>
    fetch(url + path, {
      headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
      ...(payload !== undefined && { method: 'POST', body: JSON.stringify(payload) }),
    });
  const status = async () => (await admin('/api/v1/status')).json();
  return {
    url,
    signed,
    admin,
    status,
    events: (events: unknown[], options?: SigningOptions) => signed('/api/v1/events', { events }, options),
    purge: (purge: unknown) => admin('/api/v1/purge', purge),
    log: async (query = '') => (await (await admin(`/api/v1/purges${query}`)).json()).purges,
    /** Resolves once every target has confirmed or rejected all that was accepted. */
    drained: () =>
      until('an empty backlog', async () => (await status()).targets.every(({ backlog }) => backlog === 0)),
  };
}

/** Without `REDIS_URL` it runs its private Redis. Pass an earlier result's `env` to bring the same sidecar back. */
export async function startSidecar(settings: Record<string, string | undefined> = {}) {
  const env = {
    PATH: process.env.PATH,
    PORT: `${await freePort()}`,
    DATA_DIR: settings.DATA_DIR ?? scratchDir('data'),
    BATCH_WINDOW_MS: '100',
    ...(!settings.CONFIG_FILE && { WEBHOOK_SECRET }),
    ADMIN_TOKEN,
    ...settings,
  };
  const server = run(process.execPath, [CLI, 'serve'], { env, cwd: scratchDir('cwd') });
  const client = sidecarClient(`http://127.0.0.1:${env.PORT}`);
  await until('the sidecar', async () => server.child.exitCode !== null || (await fetch(`${client.url}/readyz`)).ok);
  if (server.child.exitCode !== null) throw new Error(`The sidecar did not start:\n${server.output()}`);
  return { ...server, ...client, env };
}

export type Sidecar = Awaited<ReturnType<typeof startSidecar>>;
