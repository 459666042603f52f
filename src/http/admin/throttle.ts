import { isIPv6 } from 'node:net';

export const MAX_GUESSES = 10;
export const GUESS_WINDOW_MS = 60_000;
export const MAX_CLIENTS = 4096;

/** Limits how many tokens one client may try. Kept in memory, so that a flood puts no load on Redis. */
export class Throttle {
  /** In order of insertion, which is also the order of `until`. */
  readonly #clients = new Map<string, { until: number; guesses: number[] }>();

  /** How long the client must wait before any token of its is looked at, or 0. */
  waitMs(address: string, now: number = performance.now()): number {
    const client = this.#clients.get(networkOf(address));
    return client && client.guesses.length >= MAX_GUESSES ? Math.max(client.until - now, 0) : 0;
  }

  /** The same guess counts once: a scraper left with the old token must not shut out its neighbours. */
  noteWrong(address: string, fingerprint: number, now: number = performance.now()): void {
    const network = networkOf(address);
    const client = this.#clients.get(network);
    if (client && client.until > now) {
      if (!client.guesses.includes(fingerprint)) client.guesses.push(fingerprint);
      return;
    }
    for (const [oldest, { until }] of this.#clients) {
      if (until > now && this.#clients.size < MAX_CLIENTS) break;
      this.#clients.delete(oldest);
    }
    this.#clients.set(network, { until: now + GUESS_WINDOW_MS, guesses: [fingerprint] });
  }
}

/** One IPv6 subscriber has a whole /64 to choose addresses from. */
function networkOf(address: string): string {
  // Some proxies forward the client's port too, which differs for each connection.
  const host = address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').replace(/^::ffff:(?=\d+\.)/i, '');
  if (!isIPv6(host)) return host.slice(0, 64);
  const [head = [], tail = []] = host.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}
