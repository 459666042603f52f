import { EventEmitter } from 'node:events';
import type { Config, SiteConfig } from '../config/config.ts';
import type { Ownership } from '../purge/ownership.ts';
import type { Purge } from '../purge/purge.ts';
import type { RedisClient } from '../redis/connect.ts';
import { ScriptError, type Store, TooFewReplicas } from '../redis/store.ts';
import { type Receipt, Recorder } from './accept/recorder.ts';
import type { Submission } from './accept/site-work.ts';
import type { Dependencies, DispatchEvents } from './dependencies.ts';
import { GLOBAL, type QueueName } from './lane/items.ts';
import { createLane, type Lane } from './lane/lane.ts';
import { describeEverything, siteItem } from './lane/widening.ts';
import { inspectLane, type LaneState } from './operate/inspect.ts';
import { markEmptied } from './operate/mark-emptied.ts';
import { ChangeLog } from './renders/change-log.ts';
import { makeRoom } from './renders/make-room.ts';
import { indexRenders, type Render } from './renders/renders.ts';
import type { BatchQueue } from './send/jobs.ts';
import { Senders } from './send/senders.ts';
import { retryFailed } from './settle/retry.ts';
import { Upkeep } from './upkeep.ts';

export interface DispatcherParts extends Pick<Dependencies, 'store' | 'audit' | 'pageIndex' | 'log'> {
  ownership: Ownership;
  /** On a connection that nothing else uses. */
  ingestStore: Store;
  jobConnection: RedisClient;
  /** Whether Redis should already hold this installation's data. */
  usedBefore: boolean;
}

/** Takes purges and sees each through to every target. docs/architecture.md says how. */
export class Dispatcher {
  readonly events = new EventEmitter<DispatchEvents>();
  readonly lanes: readonly Lane[];
  readonly changeLog: ChangeLog;
  readonly #sites: ReadonlyMap<SiteConfig, readonly Lane[]>;
  readonly #deps: Dependencies;
  readonly #recorder: Recorder;
  readonly #senders: Senders;
  readonly #upkeep: Upkeep;

  constructor(config: Config, parts: DispatcherParts) {
    const { store, audit, pageIndex, log, ownership } = parts;
    const { windowMs, edgeTimeoutMs } = config;
    this.#deps = { store, audit, pageIndex, log, events: this.events, windowMs, edgeTimeoutMs };
    this.#sites = new Map(
      config.sites.map((site) => [site, site.targets.map((target) => createLane(store, site, target, ownership))]),
    );
    this.lanes = [...this.#sites.values()].flat();
    this.changeLog = new ChangeLog(store, windowMs);
    this.#senders = new Senders(this.#deps, this.lanes, parts.jobConnection);
    this.#recorder = new Recorder(this.#deps, {
      store: parts.ingestStore,
      minReplicas: config.redis.minReplicas,
      usedBefore: parts.usedBefore,
      lanesOf: (site) => this.lanesOf(site),
      wake: (lane, inMs) => this.#senders.wake(lane, inMs),
    });
    this.#upkeep = new Upkeep(this.#deps, {
      sites: this.#sites,
      changeLog: this.changeLog,
      submit: (submission) => this.#submitOwn(submission),
      wake: (lane) => this.#senders.wake(lane),
    });
  }

  get queue(): BatchQueue {
    return this.#senders.queue;
  }

  lanesOf(site: SiteConfig): readonly Lane[] {
    return this.#sites.get(site) ?? [];
  }

  /** Resolves once Redis holds the work. Fails with `ReplayedNonce` or `StoreUnavailable`. */
  submit(submission: Submission): Promise<Receipt> {
    if (submission.site.secondPurgeMs > 0 && !submission.repeat) this.#upkeep.expectSecondPurge(submission.site);
    return this.#recorder.record(submission);
  }

  /** Fills the page index, and purges again each render that overlapped a change. */
  async recordRenders(site: SiteConfig, renders: readonly Render[]): Promise<void> {
    const lanes = this.lanesOf(site);
    const urls = await indexRenders(this.#deps.pageIndex, this.changeLog, site, lanes, renders);
    if (urls.length > 0) await this.submit({ site, changes: [{ cause: 'slow-render', urls }], repeat: true });
    for (const lane of await makeRoom(this.#deps, site, lanes)) this.#senders.wake(lane);
  }

  /** Fails unless a submission could be taken now. */
  async checkReady(): Promise<void> {
    await this.#recorder.record();
    const { store } = this.#deps;
    // A write that changes nothing, which a full or read-only Redis refuses all the same.
    await store.use((redis) => redis.set(store.key('nothing'), '', 'XX'));
    await this.#recorder.waitForReplicas();
  }

  /** A sentence for each target that will be sent something other than what was asked. */
  widenings(site: SiteConfig, purge: Purge): string[] {
    return this.lanesOf(site).flatMap(({ name, rules, everything }) => {
      const instead = describeEverything(everything);
      if (purge.global) {
        const exact = everything.complete && everything.items.includes(GLOBAL);
        return exact ? [] : [`${name} has no purge of everything for this site alone, so it is sent ${instead}`];
      }
      return purge.prefixes?.length && !rules.queues.prefixes
        ? [`${name} cannot purge by prefix, so it is sent ${instead}`]
        : [];
    });
  }

  inspect(lane: Lane, dueBy?: number): Promise<LaneState> {
    return inspectLane(this.#deps.store, lane, dueBy);
  }

  /** Some of the items that are not in a batch yet, oldest first. */
  waitingItems(lane: Lane, queue: QueueName, from: number, count: number): Promise<string[]> {
    return this.#deps.store.use((redis) =>
      redis.zrange(`${lane.rules.key}:${queue}`, `${from}`, `${from + count - 1}`),
    );
  }

  /** Whether the site's WordPress has a page cache of its own, as its plugin last said. Null if it never has. */
  async hasPageCache(site: SiteConfig): Promise<boolean | null> {
    const { store } = this.#deps;
    const said = await store.use((redis) => redis.hget(store.key('site', site.name), 'pageCache'));
    return said === null ? null : said === 'true';
  }

  /** A paused target goes on collecting work, within the usual bounds. */
  async setPaused(lane: Lane, paused: boolean): Promise<void> {
    const { key } = lane.rules;
    await this.#deps.store.use((redis) => (paused ? redis.hset(key, 'paused', 1) : redis.hdel(key, 'paused')));
    this.#senders.wake(lane);
  }

  async retry(lane: Lane): Promise<void> {
    await retryFailed(this.#deps.store, lane, { rejected: true });
    this.#senders.wake(lane);
  }

  /** Forgets the items that the edge rejected. They stay in the audit log. */
  async dismissRejected(lane: Lane): Promise<void> {
    await this.#deps.store.use((redis) => redis.del(`${lane.rules.key}:rejected`));
  }

  /** The operator has emptied the cache by hand, so it holds no page that the page index lacks. */
  async markEmptied(lane: Lane): Promise<void> {
    await markEmptied(this.#deps.store, lane);
  }

  /** Once, after a start: new settings may have mended what failed. */
  async resume(): Promise<void> {
    await this.#recorder.record();
    for (const lane of this.lanes) {
      // A lane whose scripts fail says so in its status, and must not hold back the others.
      await this.retry(lane).catch((error) => {
        if (!(error instanceof ScriptError)) throw error;
        this.#senders.wake(lane);
      });
    }
  }

  /** Everything that is not set off by a request. To be called about once a second. */
  async sweep(): Promise<void> {
    await this.#senders.sweep();
    await this.#recorder.recoverIfLost(() => this.#purgeAfterLoss());
    await this.#upkeep.sweep();
  }

  stop(): Promise<void> {
    return this.#senders.stop();
  }

  /** The sweep's work needs no replica: a failover that loses it also loses the later mark that it is done. */
  async #submitOwn(submission: Submission): Promise<void> {
    try {
      await this.submit(submission);
    } catch (error) {
      if (!(error instanceof TooFewReplicas)) throw error;
    }
  }

  async #purgeAfterLoss(): Promise<void> {
    const { audit, pageIndex } = this.#deps;
    for (const site of this.#sites.keys()) {
      const change = { cause: 'data-loss', tags: [siteItem(site).value] };
      if (site.reportRenders) await pageIndex.markGap(site.name, 'was lost');
      await this.#submitOwn({ site, changes: [change] });
      audit.notice({
        site: site.name,
        tags: change.tags,
        causes: [change.cause],
        message:
          'Redis came back empty or without its latest writes. Purges may have been lost, so the whole site is purged.',
      });
    }
    this.events.emit('dataLost');
  }
}
