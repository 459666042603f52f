import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Store } from '../../redis/store.ts';

export const SESSION_SECONDS = 12 * 3600;
const SAVE_RETRY_MS = 1000;
const FORMAT = /^(v1\.[\w-]{22}\.(\d{13}))\.([\w-]{43})$/;

export interface Session {
  /** The cookie's value, less its signature. */
  id: string;
  expiresAt: number;
  csrfToken: string;
}

/**
 * A session is a cookie signed with ADMIN_TOKEN, so every sidecar knows it without Redis, and a new token ends it.
 * Only sign-outs are stored.
 */
export class Sessions {
  readonly #adminToken: string;
  readonly #store: Store;
  /** Ids and expiry times of the sessions that this sidecar knows to be over, whatever becomes of Redis. */
  readonly #ended = new Map<string, number>();

  constructor(adminToken: string, store: Store) {
    this.#adminToken = adminToken;
    this.#store = store;
  }

  /** Returns the cookie's value. */
  begin(): string {
    const id = `v1.${randomBytes(16).toString('base64url')}.${Date.now() + SESSION_SECONDS * 1000}`;
    return `${id}.${this.#sign('session', id)}`;
  }

  async find(cookie: string): Promise<Session | undefined> {
    const [, id, expiry, signature = ''] = FORMAT.exec(cookie) ?? [];
    if (!id || !isSame(signature, this.#sign('session', id))) return undefined;
    const session = { id, expiresAt: Number(expiry), csrfToken: this.#sign('csrf', id) };
    if (session.expiresAt <= Date.now() || this.#ended.has(id)) return undefined;
    // Without Redis a session can neither purge nor read the log; it is let in to be told so.
    if (!(await this.#store.use((redis) => redis.exists(this.#keyOf(id))).catch(() => 0))) return session;
    this.#remember(session);
    return undefined;
  }

  async end(session: Session): Promise<void> {
    this.#remember(session);
    await this.#publishEnd(session);
  }

  async #publishEnd(session: Session): Promise<void> {
    const left = session.expiresAt - Date.now();
    if (left <= 0) return;
    await this.#store
      .use((redis) => redis.set(this.#keyOf(session.id), 1, 'PX', left))
      .catch(() => setTimeout(() => this.#publishEnd(session), SAVE_RETRY_MS).unref());
  }

  #remember({ id, expiresAt }: Session): void {
    for (const [known, until] of this.#ended) if (until <= Date.now()) this.#ended.delete(known);
    this.#ended.set(id, expiresAt);
  }

  #keyOf(id: string): string {
    return this.#store.key('signed-out', id);
  }

  #sign(purpose: string, id: string): string {
    return createHmac('sha256', this.#adminToken).update(`${purpose}\n${id}`).digest('base64url');
  }
}

export function isSame(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}
