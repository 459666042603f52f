import { setTimeout as sleep } from 'node:timers/promises';
import type { ProgressAnswer, TargetStatus } from '../http/schemas/status.ts';
import { type Client, Refused } from './client.ts';

const POLL_MS = 200;

export interface Waited extends Omit<ProgressAnswer, 'state'> {
  state: Exclude<ProgressAnswer['state'], 'waiting'> | 'blocked' | 'paused' | 'timeout';
  /** Why it is not confirmed, in plain words. */
  problems: string[];
}

/** Ends early when only an operator can move the purge on. It outlasts a restart of the sidecar or of Redis. */
export async function waitFor(
  client: Client,
  ticket: string,
  deadline: number,
  onProgress?: (targets: TargetStatus[]) => void,
): Promise<Waited> {
  const path = `/api/v1/progress?${new URLSearchParams({ ticket })}`;
  for (; ; await sleep(POLL_MS)) {
    const progress = await client.call<ProgressAnswer>(path).catch((error: Error) => {
      if (error instanceof Refused || Date.now() >= deadline) throw error;
    });
    if (!progress) continue;
    const { state, ...facts } = progress;
    const { targets } = facts;
    const result = { ...facts, problems: targets.flatMap(problemsOf) };
    if (state !== 'waiting') return { state, ...result };
    const stuck = targets.find(({ backlog, health }) => backlog > 0 && (health === 'blocked' || health === 'paused'));
    if (stuck) return { state: stuck.paused ? 'paused' : 'blocked', ...result };
    if (Date.now() >= deadline) return { state: 'timeout', ...result };
    onProgress?.(targets);
  }
}

function problemsOf({ name, backlog, health, failure, rejected, dry_run }: TargetStatus): string[] {
  const problems = rejected.map(({ value, message }) => `${name} rejected ${value}: ${message}`);
  const reason = health === 'ok' ? 'has not confirmed yet' : `is ${health}`;
  if (backlog > 0) problems.push(`${name} ${reason}${failure ? `: ${failure.message}` : ''}`);
  else if (dry_run) problems.push('This is a dry run: no edge is set, so nothing was sent');
  return problems;
}
