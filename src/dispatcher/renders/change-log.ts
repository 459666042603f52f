// When each item last changed. A render that began before then may be stored after the purge.

import type { SiteConfig } from '../../config/config.ts';
import type { Change } from '../../purge/purge.ts';
import { slices } from '../../purge/slices.ts';
import { coveringPrefixes } from '../../purge/urls.ts';
import type { Store } from '../../redis/store.ts';
import { GLOBAL, kindOf, type QueueName, toPurge } from '../lane/items.ts';
import { siteItem } from '../lane/widening.ts';
import { type ChangeTimes, readChangeTimes } from './change-times.ts';

const KEEP_MS = 60 * 60_000;
/** A deeper prefix is remembered as its ancestor. Visitors choose a render's URL, and one could have 2,000 prefixes. */
const MAX_PREFIX_DEPTH = 16;
const MEMBERS_AT_ONCE = 10_000;

interface Page {
  url: string;
  tags: readonly string[];
}

export function keepsChangeLog(site: SiteConfig): boolean {
  return site.reportRenders || site.secondPurgeMs > 0;
}

export function changeLogMember(queue: QueueName, value: string): string {
  return `${kindOf(queue)} ${queue === 'prefixes' ? shallowPrefixes(value).at(-1) : value}`;
}

function shallowPrefixes(url: string): string[] {
  return coveringPrefixes(url).slice(0, MAX_PREFIX_DEPTH + 1);
}

export class ChangeLog {
  readonly #store: Store;
  readonly #windowMs: number;

  constructor(store: Store, windowMs: number) {
    this.#store = store;
    this.#windowMs = windowMs;
  }

  /** For each page, the time of the last remembered change that covers it, or 0. */
  async lastChanges(
    site: SiteConfig,
    pages: readonly Page[],
  ): Promise<{ now: number; forgottenAt: number; times: number[] }> {
    const memberLists = pages.map(({ url, tags }) => [
      changeLogMember(GLOBAL.queue, GLOBAL.value),
      changeLogMember('urls', url),
      ...shallowPrefixes(url).map((prefix) => changeLogMember('prefixes', prefix)),
      ...tags.map((tag) => changeLogMember('tags', tag)),
    ]);
    const timeOf = new Map<string, number>();
    let [now, forgottenAt] = [0, 0];
    for (const members of slices(new Set(memberLists.flat()), MEMBERS_AT_ONCE)) {
      const read = await this.#read(site, members);
      for (const [index, member] of members.entries()) timeOf.set(member, Number(read.changedAt[index]));
      ({ now, forgottenAt } = read);
    }
    const times = memberLists.map((list) => Math.max(...list.map((member) => timeOf.get(member) ?? 0)));
    return { now, forgottenAt, times };
  }

  /** Drops old changes, and hands those whose second purge is due to `repeat`. */
  async sweep(site: SiteConfig, repeat: (changes: Change[]) => Promise<unknown>): Promise<void> {
    const { now, forgottenAt, repeatedUpTo } = await this.#read(site, []);
    if (site.secondPurgeMs === 0) return;
    const siteKey = this.#store.key('site', site.name);
    // The first purge waits for its window. A repeat that came before the window's end would merge with it.
    const upTo = now - this.#windowMs - site.secondPurgeMs;
    const members = await this.#store.use((redis) =>
      redis.zrangebyscore(`${siteKey}:changed`, `(${repeatedUpTo}`, upTo),
    );
    if (repeatedUpTo < forgottenAt && forgottenAt <= upTo) {
      members.push(changeLogMember('site', siteItem(site).value));
    }
    if (members.length === 0) return;
    await repeat(
      members.map((member) => {
        const [queue, value = ''] = member.split(' ');
        return { cause: 'second-purge', ...toPurge(queue as QueueName, [value]) };
      }),
    );
    await this.#store.use((redis) => redis.hset(siteKey, 'repeatedUpTo', upTo));
  }

  #read(site: SiteConfig, items: string[]): Promise<ChangeTimes> {
    const siteKey = this.#store.key('site', site.name);
    return readChangeTimes(this.#store, siteKey, items, KEEP_MS + site.secondPurgeMs);
  }
}
