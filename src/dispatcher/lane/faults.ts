// Errors in a lane's own scripts. Unlike an outage they do not pass by themselves, so the lane stops and says why.
import type { Store } from '../../redis/store.ts';
import type { Lane } from './lane.ts';

/** Each try may send the same batch again, so there are few. */
export const MAX_FAULTS = 5;

export interface Fault {
  message: string;
  at: number;
  count: number;
}

export async function readFault(store: Store, lane: Lane): Promise<Fault | undefined> {
  const json = await store.use((redis) => redis.hget(store.key('faults'), lane.rules.key));
  return json ? JSON.parse(json) : undefined;
}

export async function noteFault(store: Store, lane: Lane, { message }: Error): Promise<void> {
  const count = 1 + ((await readFault(store, lane))?.count ?? 0);
  const fault: Fault = { message: message.toWellFormed(), at: Date.now(), count };
  await store.use((redis) => redis.hset(store.key('faults'), lane.rules.key, JSON.stringify(fault)));
}

export function describeFault({ message, count }: Fault): string {
  const next = count < MAX_FAULTS ? 'It is tried again' : 'Sending has stopped until you retry it';
  return `The sidecar met an error of its own. ${next}, and the work is kept. (${message})`;
}
