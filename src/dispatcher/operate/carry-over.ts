// Work that was accepted under other settings, and that no sender would take. During a rolling deploy it goes on arriving.
import { hash } from 'node:crypto';
import type { Change } from '../../purge/purge.ts';
import type { Submission } from '../accept/site-work.ts';
import type { Dependencies } from '../dependencies.ts';
import { QUEUES, type QueueName, toPurge } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { Rotation } from '../rotation.ts';
import { nextLeftovers } from './leftovers.ts';

const FORMER_LANES_A_SWEEP = 10;
/** Settings count as in use for this long after a sweep of a sidecar that has them. */
const IN_USE_MS = 3000;

const idOf = (laneKey: string): string => laneKey.slice(laneKey.lastIndexOf(':') + 1);
const siteOf = (laneKey: string): string => idOf(laneKey).replace(/\/.*/, '');

/** Each step is safe to repeat after a failure part of the way. */
export class CarryOver {
  readonly #deps: Dependencies;
  readonly #lanes: ReadonlyMap<string, Lane>;
  readonly #submit: (submission: Submission) => Promise<unknown>;
  /** The same for all sidecars that have the same lanes. */
  readonly #settings: string;
  readonly #warnedOf = new Set<string>();
  /** The keys of lanes that Redis knows and the settings do not. */
  #former: Rotation<string> | undefined;

  constructor(deps: Dependencies, lanes: readonly Lane[], submit: (submission: Submission) => Promise<unknown>) {
    this.#deps = deps;
    this.#lanes = new Map(lanes.map((lane) => [lane.rules.key, lane]));
    this.#submit = submit;
    this.#settings = hash('sha256', [...this.#lanes.keys()].sort().join(' ')).slice(0, 16);
  }

  async sweep(): Promise<void> {
    const { store } = this.#deps;
    await store.use((redis) => redis.set(store.key('settings', this.#settings), '', 'PX', IN_USE_MS));
    this.#former ??= await this.#start();
    for (const key of this.#former.next()) await this.#lookAfter(key);
  }

  /** Compares the settings with the lanes that Redis knows. A target that appears as another goes is its successor. */
  async #start(): Promise<Rotation<string>> {
    const { store } = this.#deps;
    const known = new Set(await store.use((redis) => redis.smembers(store.key('lanes'))));
    const former = [...known].filter((key) => !this.#lanes.has(key));
    const appeared = [...this.#lanes.keys()].filter((key) => !known.has(key));
    for (const key of former) {
      const successor = appeared.find((candidate) => siteOf(candidate) === siteOf(key));
      if (!successor) continue;
      await store.use((redis) => redis.hset(key, 'successor', successor));
      await store.use((redis) => redis.hset(successor, 'predecessor', key));
    }
    for (const key of this.#lanes.keys()) await this.#adopt(key);
    await store.use((redis) => redis.sadd(store.key('lanes'), [...this.#lanes.keys()]));
    for (const key of former) await this.#lookAfter(key);
    return new Rotation(former, FORMER_LANES_A_SWEEP);
  }

  /** A kind of purge that the target has stopped doing is asked for again, which widens it. */
  async widenUnsupported(lane: Lane): Promise<void> {
    const unsupported = QUEUES.filter((queue) => !lane.rules.queues[queue]);
    if (unsupported.length > 0) await this.#move(lane.rules.key, unsupported, lane);
  }

  async #adopt(key: string): Promise<void> {
    await this.#deps.store.use(async (redis) => {
      await redis.hset(key, 'settings', this.#settings);
      // Two names that are both in the settings are two targets.
      const names = await redis.hmget(key, 'successor', 'predecessor');
      if (names.some((name) => name && this.#lanes.has(name))) await redis.hdel(key, 'successor', 'predecessor');
    });
  }

  async #lookAfter(key: string): Promise<void> {
    const { store, audit } = this.#deps;
    const [settings, ...names] = await store.use((redis) => redis.hmget(key, 'settings', 'successor', 'predecessor'));
    // Another sidecar still sends this lane's work.
    if (settings && (await store.use((redis) => redis.exists(store.key('settings', settings))))) return;
    // After a rollback, the work goes back to the predecessor.
    const [successor] = names.flatMap((name) => this.#lanes.get(name ?? '') ?? []);
    if (successor) await this.#move(key, QUEUES, successor);
    await store.use((redis) => redis.zrem(store.key('due'), key));
    if (successor || this.#warnedOf.has(key) || (await nextLeftovers(store, key, QUEUES)).length === 0) return;
    this.#warnedOf.add(key);
    const message = `Purges are waiting for ${idOf(key)}, which is not in the settings. They are sent if it returns.`;
    audit.notice({ site: siteOf(key), causes: [], message });
  }

  async #move(fromKey: string, queues: readonly QueueName[], { site }: Lane): Promise<void> {
    const { store } = this.#deps;
    let parts = await nextLeftovers(store, fromKey, queues);
    while (parts.length > 0) {
      const changes = parts.map(({ queue, values }): Change => ({ cause: 'carried-over', ...toPurge(queue, values) }));
      await this.#submit({ site, changes, bulk: true });
      parts = await nextLeftovers(store, fromKey, queues, parts);
    }
  }
}
