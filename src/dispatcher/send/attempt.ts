// One attempt at one batch, at the edge or at the page index.
import type { Outcome } from '../../targets/target.ts';
import type { Dependencies } from '../dependencies.ts';
import type { StoredBatch } from '../lane/batch.ts';
import { isUnder, kindOf } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import type { Attempt } from '../settle/conclude.ts';
import { lookUp } from './lookup.ts';
import type { Turn } from './take.ts';

export async function attemptBatch(
  deps: Dependencies,
  lane: Lane,
  { batch, flushedAt, now: startedAt }: Turn,
  abandon: AbortSignal,
): Promise<Attempt> {
  const started = performance.now();
  const request = new AbortController();
  const onAbandon = (): void => request.abort(abandon.reason);
  const deadline = setTimeout(
    () => request.abort(new DOMException('no answer in time', 'TimeoutError')),
    deps.edgeTimeoutMs,
  );
  abandon.addEventListener('abort', onAbandon);
  try {
    const outcome = lane.rules.queues[batch.queue]?.lookup
      ? await lookUp(deps, lane, batch, flushedAt)
      : await send(lane, batch, request.signal);
    return { batch, outcome, startedAt, tookMs: performance.now() - started };
  } finally {
    clearTimeout(deadline);
    abandon.removeEventListener('abort', onAbandon);
  }
}

async function send(lane: Lane, { key, queue, values, attempts }: StoredBatch, signal: AbortSignal): Promise<Outcome> {
  let items = queue === 'global' ? [] : values;
  if (queue === 'prefixes') {
    const prefixes = new Set(values);
    items = values.filter((value) => !isUnder(prefixes, { queue, value }));
  }
  try {
    return await lane.target.send({ key, kind: kindOf(queue), items, attempt: attempts }, signal);
  } catch (error) {
    return { result: 'retry', message: `The ${lane.target.type} target failed: ${(error as Error).message}` };
  }
}
