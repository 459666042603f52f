import { EventEmitter } from 'node:events';
import type { Queue } from 'bullmq';
import type { Config, SiteConfig } from '../config/config.ts';
import type { Ownership } from '../purge/ownership.ts';
import type { Purge } from '../purge/purge.ts';
import type { RedisClient } from '../redis/connect.ts';
import { type Store, TooFewReplicas } from '../redis/store.ts';
import { carryOver } from './carry-over.ts';
import type { Context, DispatchEvents } from './context.ts';
import { History, keepsHistory } from './history.ts';
import { GLOBAL } from './items.ts';
import { createLane, type Lane } from './lane.ts';
import { inspectLane, type LaneState } from './lane-state.ts';
import { type Receipt, Recorder } from './recorder.ts';
import { scripts } from './scripts.ts';
import { Senders } from './senders.ts';
import type { Submission } from './site-work.ts';
import { describeEverything, siteItem } from './widening.ts';

export interface DispatcherParts extends Pick<Context, 'store' | 'audit' | 'pageIndex' | 'log'> {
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
  readonly history: History;
  readonly #sites: ReadonlyMap<SiteConfig, readonly Lane[]>;
  readonly #context: Context;
  readonly #recorder: Recorder;
  readonly #senders: Senders;
  #carriedOver = false;

  constructor(config: Config, parts: DispatcherParts) {
    const { store, audit, pageIndex, log, ownership } = parts;
    const { windowMs, edgeTimeoutMs } = config;
    this.#context = { store, audit, pageIndex, log, events: this.events, windowMs, edgeTimeoutMs };
    this.#sites = new Map(
      config.sites.map((site) => [site, site.targets.map((target) => createLane(store, site, target, ownership))]),
    );
    this.lanes = [...this.#sites.values()].flat();
    this.history = new History(store, windowMs);
    this.#senders = new Senders(this.#context, this.lanes, parts.jobConnection);
    this.#recorder = new Recorder(this.#context, {
      store: parts.ingestStore,
      minReplicas: config.redis.minReplicas,
      usedBefore: parts.usedBefore,
      lanesOf: (site) => this.lanesOf(site),
      wake: (lane) => this.#senders.wake(lane),
    });
  }

  get queues(): Queue[] {
    return this.#senders.queues;
  }

  lanesOf(site: SiteConfig): readonly Lane[] {
    return this.#sites.get(site) ?? [];
  }

  /** Resolves once Redis holds the work. Fails with `ReplayedNonce` or `StoreUnavailable`. */
  submit(submission: Submission): Promise<Receipt> {
    return this.#recorder.record(submission);
  }

  /** Fails unless a submission could be taken now. */
  async checkReady(): Promise<void> {
    await this.#recorder.record();
    const { store } = this.#context;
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
    return inspectLane(this.#context.store, lane, dueBy);
  }

  /** A paused target goes on collecting work, within the usual bounds. */
  async setPaused(lane: Lane, paused: boolean): Promise<void> {
    const { key } = lane.rules;
    await this.#context.store.use((redis) => (paused ? redis.hset(key, 'paused', 1) : redis.hdel(key, 'paused')));
    if (!paused) this.#senders.wake(lane);
  }

  async retry(lane: Lane): Promise<void> {
    await this.#context.store.run(scripts.retry, { lane: lane.rules });
    this.#senders.wake(lane);
  }

  /** Forgets the items that the edge rejected. They stay in the audit log. */
  async dismissRejected(lane: Lane): Promise<void> {
    await this.#context.store.use((redis) => redis.del(`${lane.rules.key}:rejected`));
  }

  /** The operator has emptied the cache by hand, so it holds no page that the page index lacks. */
  async markEmptied(lane: Lane): Promise<void> {
    await this.#context.store.run(scripts.emptied, { key: lane.rules.key });
  }

  /** Once, after a start: new settings may have mended what failed. */
  async resume(): Promise<void> {
    await this.#recorder.record();
    for (const lane of this.lanes) await this.retry(lane);
  }

  /** Everything that is not set off by a request. To be called about once a second. */
  async sweep(): Promise<void> {
    await this.#senders.sweep();
    await this.#recorder.recoverIfLost(() => this.#purgeAfterLoss());
    for (const site of this.#sites.keys()) {
      if (keepsHistory(site))
        await this.history.sweep(site, (changes) => this.#submitOwn({ site, changes, repeat: true }));
    }
    // Here and not in `resume`, because a full Redis refuses it until the steps above have made room.
    if (!this.#carriedOver) await carryOver(this.#context, this.lanes, (submission) => this.#submitOwn(submission));
    this.#carriedOver = true;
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
    const { audit, pageIndex } = this.#context;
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
