import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Store } from '../../redis/store.ts';
import { Refusal } from '../refusal.ts';
import { readCookie, writeCookie } from './cookie.ts';
import { isSame, SESSION_SECONDS, type Session, Sessions } from './sessions.ts';
import { Throttle } from './throttle.ts';

/** Who may act as the operator: whoever sends ADMIN_TOKEN, or has signed in with it. */
export class AdminAccess {
  readonly #sessions: Sessions;
  readonly #throttle = new Throttle();
  /** Keyed, so that nobody can make up different guesses that the throttle takes for the same. */
  readonly #digestKey = randomBytes(32);
  readonly #tokenDigest: Buffer;

  constructor(adminToken: string, store: Store) {
    this.#sessions = new Sessions(adminToken, store);
    this.#tokenDigest = this.#digest(adminToken);
  }

  /** Throws a `Refusal`, or returns the session if it was one that let the request in. */
  async check(request: FastifyRequest, reply: FastifyReply): Promise<Session | undefined> {
    reply.header('cache-control', 'no-store');
    const changes = request.method !== 'GET' && request.method !== 'HEAD';
    // Whatever its credentials: a proxy that adds the token would add it to a forged request too.
    if (changes && /^(cross|same)-site$/.test(request.headers['sec-fetch-site'] ?? '')) {
      throw new Refusal(403, 'The request came from a page of another origin');
    }
    const session = bearerToken(request) ? undefined : await this.#sessions.find(readCookie(request));
    // Bull Board sends no CSRF token, but acts by PUT, which no browser sends for another origin without asking first.
    const needsCsrfToken = changes && request.method !== 'PUT';
    if (!session) this.#checkToken(request, reply);
    else if (needsCsrfToken && !isSame(String(request.headers['x-csrf-token']), session.csrfToken)) {
      throw new Refusal(403, "X-CSRF-Token is not this session's. Reload the dashboard");
    }
    return session;
  }

  /** Takes only the token, so that a session cannot prolong itself. */
  signIn(request: FastifyRequest, reply: FastifyReply): void {
    this.#checkToken(request, reply);
    writeCookie(reply, this.#sessions.begin(), SESSION_SECONDS);
  }

  async signOut(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const session = await this.check(request, reply);
    if (session) await this.#sessions.end(session);
    writeCookie(reply, '', 0);
  }

  #checkToken(request: FastifyRequest, reply: FastifyReply): void {
    const unauthorised = (message: string): Refusal => {
      reply.header('www-authenticate', 'Bearer');
      return new Refusal(401, message);
    };
    const token = bearerToken(request);
    if (!token) throw unauthorised('Send the header "Authorization: Bearer" with ADMIN_TOKEN');

    // A socket that has closed has no address any more.
    const client = request.ip ?? '';
    // The right token waits too, or the answer would still tell a guesser when they had it.
    const seconds = Math.ceil(this.#throttle.waitMs(client) / 1000);
    if (seconds > 0) {
      reply.header('retry-after', seconds);
      throw new Refusal(429, `Too many wrong tokens came from this address. Try again in ${seconds} s`);
    }
    const digest = this.#digest(token);
    if (timingSafeEqual(digest, this.#tokenDigest)) return;
    this.#throttle.noteWrong(client, digest.readInt32BE());
    throw unauthorised('The token is not ADMIN_TOKEN');
  }

  #digest(token: string): Buffer {
    return createHmac('sha256', this.#digestKey).update(token).digest();
  }
}

function bearerToken({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(\S.*)$/i.exec(headers.authorization ?? '')?.[1];
}
