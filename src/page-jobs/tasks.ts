// What waits to be fetched. It stays in a set of our own, since BullMQ drops a job that is added while its twin runs,
// and a page that is purged again during its fetch must be fetched once more.
import { v4 as uuid } from 'uuid';
import type { SiteConfig } from '../config/config.ts';
import { slices } from '../purge/slices.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';

const addScript = loadScript('page-jobs/add-tasks.lua');
const leaseScript = loadScript('page-jobs/lease-task.lua');
const renewScript = loadScript('page-jobs/renew-lease.lua');

export const LEASE_MS = 15_000;
export const MAX_WAITING = 100_000;
const AT_ONCE = 1000;

/** The lowest goes first. Pages of one class are ordered by a fraction that is added to it. */
export const PRIORITY = { edited: 0, home: 1, evicted: 2, listing: 3, checked: 4, wholeSite: 5 } as const;

export interface Task {
  /** The last two list the site's pages, and then add a task for each or offer them for sampling. */
  kind: 'warm' | 'verify' | 'warm-site' | 'verify-site';
  /** The run that someone has asked for, if the task is part of one. */
  run?: string;
  url: string;
}

export class Tasks {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** A run's tasks are always added, since the run waits for each. Others are left out when too many wait. */
  async add(site: SiteConfig, tasks: readonly (Task & { priority: number })[]): Promise<void> {
    for (const slice of slices(tasks, AT_ONCE)) {
      await this.#store.run(addScript, {
        site: site.name,
        tasks: slice.map(({ kind, run = '-', url, priority }) => ({
          text: `${kind} ${run} ${url}`,
          priority: `${priority}`,
        })),
        maxWaiting: slice[0]?.run ? undefined : MAX_WAITING,
      });
    }
  }

  /** Undefined if none waits, or if all sidecars together are fetching as many of the site's pages as they may. */
  async lease(site: SiteConfig): Promise<(Task & { lease: string }) | undefined> {
    const args = { site: site.name, id: uuid(), concurrency: site.fetchConcurrency, leaseMs: LEASE_MS };
    const lease = await this.#store.run<string | null>(leaseScript, args);
    if (!lease) return undefined;
    const [, , kind, run, url = ''] = lease.split(' ');
    return { kind: kind as Task['kind'], run: run === '-' ? undefined : run, url, lease };
  }

  renew(site: SiteConfig, lease: string, leaseMs: number = LEASE_MS): Promise<boolean> {
    return this.#store.run(renewScript, { site: site.name, lease, leaseMs });
  }

  async finish(site: SiteConfig, lease: string): Promise<void> {
    await this.#store.use((redis) => redis.zrem(this.#key(site, 'leases'), lease));
  }

  /** Those that wait or are being done, and purged items that have yet to become any. */
  async count(site: SiteConfig): Promise<number> {
    const sizes = await this.#store.use((redis) =>
      Promise.all(['purged', 'settling', 'tasks', 'leases'].map((part) => redis.zcard(this.#key(site, part)))),
    );
    return sizes.reduce((sum, size) => sum + size);
  }

  async countChecks(site: SiteConfig): Promise<number> {
    return this.#store.use((redis) =>
      redis.zcount(this.#key(site, 'tasks'), PRIORITY.checked, `(${PRIORITY.checked + 1}`),
    );
  }

  /** The names of the sites that have work. */
  busySites(): Promise<string[]> {
    return this.#store.use((redis) => redis.smembers(this.#store.key('pages1', 'busy')));
  }

  /** keys.lua describes these. */
  #key(site: SiteConfig, part: string): string {
    return this.#store.key('pages1', site.name, part);
  }
}
