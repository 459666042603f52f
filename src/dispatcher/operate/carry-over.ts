// Work that was waiting when the settings changed, and that no sender would otherwise take.

import type { Change } from '../../purge/purge.ts';
import type { Store } from '../../redis/store.ts';
import type { Submission } from '../accept/site-work.ts';
import type { Dependencies } from '../dependencies.ts';
import type { StoredBatch } from '../lane/batch.ts';
import { QUEUES, type QueueName, toPurge } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { unattendedLanes } from '../send/unattended.ts';
import { discardQueue } from './discard.ts';

const idOf = (laneKey: string): string => laneKey.slice(laneKey.lastIndexOf(':') + 1);

/** Safe to repeat after a failure part of the way. */
export async function carryOver(
  { store, log }: Dependencies,
  lanes: readonly Lane[],
  submit: (submission: Submission) => Promise<unknown>,
): Promise<void> {
  async function resubmit({ site }: Lane, fromKey: string, queues: readonly QueueName[]): Promise<Waiting[]> {
    const waiting = await waitingIn(store, fromKey, queues);
    const changes = waiting.map(({ queue, values }): Change => ({ cause: 'carried-over', ...toPurge(queue, values) }));
    if (changes.length > 0) await submit({ site, changes, bulk: true });
    return waiting;
  }

  // A kind of purge that the target has stopped doing is asked for again, which widens it.
  for (const lane of lanes) {
    const { key, queues } = lane.rules;
    const unsupported = QUEUES.filter((queue) => !queues[queue]);
    for (const { queue, batchKey } of await resubmit(lane, key, unsupported)) {
      if (batchKey) await store.use((redis) => redis.hdel(`${key}:batches`, batchKey));
      else await discardQueue(store, lane, queue);
    }
  }

  const knownKey = store.key('lanes');
  const known = await store.use((redis) => redis.smembers(knownKey));
  const current = lanes.map(({ rules }) => rules.key);
  for (const key of known.filter((candidate) => !current.includes(candidate))) {
    // A target that appears as another goes is taken for its successor. The work is copied, in case that is wrong.
    const successor = lanes.find(
      ({ rules, site }) => !known.includes(rules.key) && idOf(key).startsWith(`${site.name}/`),
    );
    if (successor) {
      await resubmit(successor, key, QUEUES);
      await store.use((redis) => redis.srem(knownKey, key));
    } else if ((await unattendedLanes(store, [key])).length > 0) {
      log.warn(`Purges are waiting for ${idOf(key)}, which is not in the settings. They are sent if it returns.`);
    }
  }
  await store.use((redis) => redis.sadd(knownKey, current));
}

type Waiting = Pick<StoredBatch, 'queue' | 'values'> & { batchKey?: string };

async function waitingIn(store: Store, laneKey: string, queues: readonly QueueName[]): Promise<Waiting[]> {
  const waiting: Waiting[] = [];
  for (const queue of queues) {
    const values = await store.use((redis) => redis.zrange(`${laneKey}:${queue}`, '0', '-1'));
    if (values.length > 0) waiting.push({ queue, values });
  }
  for (const json of await store.use((redis) => redis.hvals(`${laneKey}:batches`))) {
    const { key, queue, values }: Pick<StoredBatch, 'key' | 'queue' | 'values'> = JSON.parse(json);
    if (queues.includes(queue)) waiting.push({ queue, values, batchKey: key });
  }
  return waiting;
}
