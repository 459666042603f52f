import { v4 as uuid } from 'uuid';
import type { SiteConfig } from '../../config/config.ts';
import { type Store, StoreUnavailable, TooFewReplicas } from '../../redis/store.ts';
import type { Dependencies } from '../dependencies.ts';
import { announceFolds } from '../lane/folds.ts';
import { REDIS_FORMAT } from '../lane/format.ts';
import { MAX_PENDING } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { foldTags, MAX_WRITES, sliceSubmission, writesOf } from './oversized.ts';
import { type Recorded, type Refused, recordGroup } from './record.ts';
import { SiteWork, type Submission } from './site-work.ts';

/** What a site costs a script for each of its targets, apart from its items, counted in items. */
const WRITES_A_LANE = 25;
/** Requests that may wait for a group. Past it they are refused, which bounds memory. */
const MAX_WAITING = 10_000;
const REPLICA_WAIT_MS = 400;

export class ReplayedNonce extends Error {}
export class NewerFormat extends StoreUnavailable {}

/** When Redis took a submission, and when its window ends. */
export interface Receipt {
  acceptedAt: number;
  due: number;
}

export interface RecorderOptions {
  /** A connection of its own, since waiting for replicas blocks it. */
  store: Store;
  minReplicas: number;
  /** Whether Redis should already hold this installation's data. */
  usedBefore: boolean;
  lanesOf(site: SiteConfig): readonly Lane[];
  wake(lane: Lane, inMs: number): void;
}

interface Waiter {
  /** Unset for a check that records nothing. */
  submission?: Submission;
  writes: number;
  resolve(receipt: Receipt): void;
  reject(error: Error): void;
}

/** Writes submissions to Redis. Those that arrive during one write share the next. */
export class Recorder {
  readonly #deps: Dependencies;
  readonly #options: RecorderOptions;
  readonly #lastWriteKey: string;
  #waiting: Waiter[] = [];
  #writing = false;
  /** A write that timed out may still be applied, so its number is never used again. */
  #lastWrite = 0;
  #lastConfirmedWrite = 0;
  #usedBefore: boolean;
  #lostAt: string | undefined;

  constructor(deps: Dependencies, options: RecorderOptions) {
    this.#deps = deps;
    this.#options = options;
    // `ledger` is its name in format 1.
    this.#lastWriteKey = options.store.key('ledger', uuid());
    this.#usedBefore = options.usedBefore;
  }

  /** Resolves once Redis holds the work for every target. */
  record(submission?: Submission): Promise<Receipt> {
    const writes = submission ? writesOf(submission) : 0;
    return submission && writes > MAX_WRITES ? this.#recordInSlices(submission) : this.#join(submission, writes);
  }

  /** If Redis has lost work that was accepted, runs `recover` and then clears the mark. */
  async recoverIfLost(recover: () => Promise<void>): Promise<void> {
    await this.record();
    if (!this.#lostAt) return;
    await recover();
    const { store } = this.#options;
    await store.use((redis) => redis.hdel(store.key('state'), 'lostAt'));
  }

  /** Fails unless enough replicas hold all that was recorded. */
  async waitForReplicas(): Promise<void> {
    const { store, minReplicas } = this.#options;
    if (minReplicas > 0) await store.waitForReplicas(minReplicas, REPLICA_WAIT_MS);
  }

  #join(submission: Submission | undefined, writes: number): Promise<Receipt> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.length >= MAX_WAITING) throw new StoreUnavailable('Too many requests are waiting for Redis');
      this.#waiting.push({ submission, writes, resolve, reject });
      if (this.#writing) return;
      this.#writing = true;
      setImmediate(() => this.#writeAll());
    });
  }

  /** One after the other, so that other requests get in between. */
  async #recordInSlices(whole: Submission): Promise<Receipt> {
    const { submission, folded } = foldTags(whole);
    const receipt = { acceptedAt: 0, due: 0 };
    for (const slice of sliceSubmission(submission)) {
      const { acceptedAt, due } = await this.#join(slice, writesOf(slice));
      receipt.acceptedAt ||= acceptedAt;
      receipt.due = due;
    }
    for (const lane of folded ? this.#options.lanesOf(whole.site) : []) {
      announceFolds(this.#deps, lane, [{ queue: 'tags', count: folded }]);
    }
    return receipt;
  }

  async #writeAll(): Promise<void> {
    while (this.#waiting.length > 0) {
      const group = this.#takeGroup();
      try {
        await this.#write(group);
      } catch (error) {
        // Those behind would wait out a timeout of their own, for the same answer.
        const behind = error instanceof TooFewReplicas ? [] : this.#waiting.splice(0);
        for (const waiter of [...group.waiters, ...behind]) waiter.reject(error as Error);
      }
    }
    this.#writing = false;
  }

  #takeGroup(): Group {
    const group: Group = { waiters: [], nonces: new Set(), pageCaches: {}, sites: new Map() };
    let writes = 0;
    for (const waiter of this.#waiting) {
      const { submission } = waiter;
      if (group.waiters.length > 0 && writes + waiter.writes > MAX_WRITES) break;
      // A nonce that is twice in a group waits for the next, by when Redis has seen it.
      if (submission?.nonce && group.nonces.has(submission.nonce)) break;
      group.waiters.push(waiter);
      writes += waiter.writes;
      if (submission?.nonce) group.nonces.add(submission.nonce);
      if (submission?.hasPageCache !== undefined) {
        group.pageCaches[this.#options.store.key('site', submission.site.name)] = submission.hasPageCache;
      }
      if (!submission?.changes.length) continue;
      const { site } = submission;
      if (!group.sites.has(site)) {
        group.sites.set(site, new SiteWork(site));
        writes += WRITES_A_LANE * site.targets.length;
      }
      group.sites.get(site)?.add(submission);
    }
    this.#waiting.splice(0, group.waiters.length);
    return group;
  }

  async #write(group: Group): Promise<void> {
    const { store, lanesOf } = this.#options;
    const write = ++this.#lastWrite;
    const reply = await recordGroup(store, {
      usedBefore: this.#usedBefore,
      lastWriteKey: this.#lastWriteKey,
      write,
      confirmed: this.#lastConfirmedWrite,
      windowMs: this.#deps.windowMs,
      nonces: [...group.nonces],
      pageCaches: group.pageCaches,
      sites: Array.from(group.sites, ([site, work]) => ({
        key: store.key('site', site.name),
        changed: work.changeLogMembers(),
        lanes: lanesOf(site).map((lane) => ({ rules: lane.rules, work: work.forLane(lane) })),
      })),
    });
    if (reply.refusal) return this.#refuse(group, reply);

    this.#usedBefore = true;
    this.#lostAt = reply.lostAt;
    const dues = this.#followUp(group, reply);
    if (group.sites.size > 0) {
      await this.waitForReplicas();
      this.#lastConfirmedWrite = write;
    }
    // Once the next group is on its way, so that Redis works on that while these are answered.
    process.nextTick(() => {
      for (const { submission, resolve } of group.waiters) {
        resolve({ acceptedAt: reply.now, due: (submission && dues.get(submission.site)) ?? reply.now });
      }
    });
  }

  /** Returns the end of each site's window. */
  #followUp(group: Group, reply: Recorded): Map<SiteConfig, number> {
    const dues = new Map<SiteConfig, number>();
    for (const [site, { asked }] of group.sites) {
      const { due, lanes } = reply.sites[dues.size] as Recorded['sites'][number];
      dues.set(site, due);
      this.#options.lanesOf(site).forEach((lane, index) => {
        const { added, folds } = lanes[index] as (typeof lanes)[number];
        this.#deps.events.emit('recorded', { site: site.name, target: lane.name, asked, added });
        announceFolds(this.#deps, lane, folds);
        this.#options.wake(lane, due - reply.now);
      });
    }
    return dues;
  }

  /** Nothing was written. Fails the requests at fault and puts the others back in line. */
  #refuse(group: Group, refused: Refused): void {
    if (refused.refusal === 'format') {
      throw new NewerFormat(
        `Redis holds data in format ${refused.format}, and this version reads format ${REDIS_FORMAT}. Upgrade the sidecar.`,
      );
    }
    const faultOf = ({ site, nonce, changes }: Submission): Error | undefined => {
      if (refused.refusal === 'replayed')
        return nonce && refused.nonces.includes(nonce) ? new ReplayedNonce() : undefined;
      const lane = this.#options.lanesOf(site).find(({ rules }) => rules.key === refused.lane);
      if (!lane || !changes.some((change) => change.global || change[refused.queue]?.length)) return undefined;
      return new StoreUnavailable(
        `${lane.id} has ${MAX_PENDING} ${refused.queue} waiting and no broad purge to fold them into`,
      );
    };
    const others: Waiter[] = [];
    for (const waiter of group.waiters) {
      const fault = waiter.submission && faultOf(waiter.submission);
      if (fault) waiter.reject(fault);
      else others.push(waiter);
    }
    this.#waiting = others.concat(this.#waiting);
  }
}

interface Group {
  waiters: Waiter[];
  nonces: Set<string>;
  pageCaches: Record<string, boolean>;
  sites: Map<SiteConfig, SiteWork>;
}
