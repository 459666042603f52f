// How fast a site's pages are asked for, by all sidecars together.
import { setTimeout as sleep } from 'node:timers/promises';
import type { SiteConfig } from '../config/config.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';
import { retryAfterMs } from '../targets/shared/retry-after.ts';
import type { Reply } from './request.ts';

const turnScript = loadScript('pages/take-turn.lua');
const answerScript = loadScript('pages/note-answer.lua');

/** After an answer, the next request waits for this share of the time that the answer took. */
const REST_SHARE = 0.5;
/** A 500 is left out, since that is one page's fault. */
const OVERLOADED = [429, 502, 503, 504];
const MAX_BACKOFF_MS = 60_000;
/** After this many failures in a row, pages are skipped while the backoff lasts, and not kept waiting. */
const MAX_FAILURES = 5;

/** `server` tells the edge from the origin, since one can fail while the other answers. */
export class Pace {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Resolves when a request may be made, or with false if the server keeps failing. */
  async takeTurn(site: SiteConfig, server: string, signal: AbortSignal): Promise<boolean> {
    const args = { key: this.#key(site), server, gapMs: Math.ceil(1000 / site.fetchPerSecond) };
    for (;;) {
      const { waitMs, failures } = await this.#store.run<{ waitMs: number; failures: number }>(turnScript, args);
      if (waitMs === 0) return true;
      if (failures >= MAX_FAILURES) return false;
      await sleep(waitMs, undefined, { signal });
    }
  }

  /** `reply` is undefined if none came. */
  async noteAnswer(site: SiteConfig, server: string, reply: Reply | undefined, tookMs: number): Promise<void> {
    await this.#store.run(answerScript, {
      key: this.#key(site),
      server,
      restMs: Math.round(tookMs * REST_SHARE),
      hasFailed: !reply || OVERLOADED.includes(reply.status),
      toldMs: retryAfterMs(reply?.headers['retry-after'], Date.now()) ?? 0,
      maxBackoffMs: MAX_BACKOFF_MS,
    });
  }

  /** The 1 is the format's version. */
  #key(site: SiteConfig): string {
    return this.#store.key('pace1', site.name);
  }
}
