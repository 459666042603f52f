// Work that was accepted under other settings, and that no sender would take. During a rolling deploy it goes on arriving.
import type { Change } from '../../purge/purge.ts';
import type { Submission } from '../accept/site-work.ts';
import type { Dependencies } from '../dependencies.ts';
import { QUEUES, type QueueName, toPurge } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { Rotation } from '../rotation.ts';
import { nextLeftovers } from './leftovers.ts';

const FORMER_LANES_A_SWEEP = 10;

const idOf = (laneKey: string): string => laneKey.slice(laneKey.lastIndexOf(':') + 1);

/** Each step is safe to repeat after a failure part of the way. */
export class CarryOver {
  readonly #deps: Dependencies;
  readonly #lanes: ReadonlyMap<string, Lane>;
  readonly #submit: (submission: Submission) => Promise<unknown>;
  /** Hash: the key of a lane that was renamed or replaced → its successor's. */
  readonly #successorsKey: string;
  readonly #warnedOf = new Set<string>();
  #former = new Rotation<string>([], FORMER_LANES_A_SWEEP);

  constructor(deps: Dependencies, lanes: readonly Lane[], submit: (submission: Submission) => Promise<unknown>) {
    this.#deps = deps;
    this.#lanes = new Map(lanes.map((lane) => [lane.rules.key, lane]));
    this.#submit = submit;
    this.#successorsKey = deps.store.key('successors');
  }

  /** Compares the settings with the lanes that Redis knows. A target that appears as another goes is its successor. */
  async start(): Promise<void> {
    const { store } = this.#deps;
    const known = new Set(await store.use((redis) => redis.smembers(store.key('lanes'))));
    const successors = await store.use((redis) => redis.hgetall(this.#successorsKey));
    const former = [...known].filter((key) => !this.#lanes.has(key));
    // A lane that had been replaced, and is back, is new again.
    const appeared = [...this.#lanes.values()].filter(({ rules }) => !known.has(rules.key) || successors[rules.key]);
    for (const key of former) {
      const successor = appeared.find(({ site }) => idOf(key).startsWith(`${site.name}/`));
      if (successor) await store.use((redis) => redis.hset(this.#successorsKey, key, successor.rules.key));
    }
    await store.use((redis) => redis.hdel(this.#successorsKey, ...this.#lanes.keys()));
    await store.use((redis) => redis.sadd(store.key('lanes'), [...this.#lanes.keys()]));
    this.#former = new Rotation(former, FORMER_LANES_A_SWEEP);
    for (const key of former) await this.#lookAfter(key);
  }

  async sweep(): Promise<void> {
    for (const key of this.#former.next()) await this.#lookAfter(key);
  }

  /** A kind of purge that the target has stopped doing is asked for again, which widens it. */
  async widenUnsupported(lane: Lane): Promise<void> {
    const unsupported = QUEUES.filter((queue) => !lane.rules.queues[queue]);
    if (unsupported.length > 0) await this.#move(lane.rules.key, unsupported, lane);
  }

  async #lookAfter(key: string): Promise<void> {
    const { store, audit } = this.#deps;
    // Read each time, since the sidecar that started last decides which way the work goes.
    const successor = this.#lanes.get((await store.use((redis) => redis.hget(this.#successorsKey, key))) ?? '');
    if (successor) await this.#move(key, QUEUES, successor);
    await store.use((redis) => redis.zrem(store.key('due'), key));
    if (successor || this.#warnedOf.has(key) || (await nextLeftovers(store, key, QUEUES)).length === 0) return;
    this.#warnedOf.add(key);
    const [site = '', target] = idOf(key).split('/');
    const message = `Purges are waiting for ${idOf(key)}, which is not in the settings. They are sent if it returns.`;
    audit.notice({ site, target, causes: [], message });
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
