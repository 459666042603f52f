// Starts a `verify` or a `warm` in the sidecar, and follows it to its end.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Begun, RunProgress } from '../http/routes/runs.ts';
import { isPath } from '../purge/urls.ts';
import { type Client, Refused } from './client.ts';
import { urlArgument } from './command.ts';
import { printProgress } from './output.ts';

const POLL_MS = 250;
/** A run outlasts a restart of the sidecar or of Redis. */
const OUTAGE_MS = 60_000;
/** Where the progress is not shown on one line, it must not flood a log. */
const LOG_EVERY_MS = 5000;

export interface RunRequest {
  site?: string;
  urls: string[];
  origin?: string;
  purge?: boolean;
}

export async function followRun(client: Client, kind: 'verify' | 'warm', request: RunRequest): Promise<RunProgress> {
  for (const url of request.urls) if (!isPath(url)) urlArgument(url, url);
  const { run } = await client.call<Begun>(`/api/v1/${kind}`, request).catch((error: Error) => {
    const [field = '', position] = (error instanceof Refused && error.field?.match(/^urls\[(\d+)\]$/)) || [];
    if (position) error.message = error.message.replace(`${field}:`, request.urls[Number(position)] ?? '');
    throw error;
  });
  const path = `/api/v1/runs/${run}`;
  process.once('SIGINT', () => client.call(`${path}/cancel`, {}).finally(() => process.exit(130)));

  const findings: RunProgress['findings'] = [];
  let [answeredAt, shownAt] = [Date.now(), 0];
  for (; ; await sleep(POLL_MS)) {
    const answer = await client.call<RunProgress>(`${path}?from=${findings.length}`).catch((error: Error) => {
      if (Date.now() - answeredAt > OUTAGE_MS) throw error;
    });
    if (!answer) continue;
    answeredAt = Date.now();
    findings.push(...answer.findings);
    if (answer.state === 'done' && answer.findings.length === 0) {
      printProgress('');
      return { ...answer, findings };
    }
    if (!process.stderr.isTTY && answeredAt - shownAt < LOG_EVERY_MS) continue;
    shownAt = answeredAt;
    printProgress(progressOf(answer));
  }
}

function progressOf({ total, counts }: RunProgress): string {
  if (total === null) return 'Listing the pages…';
  const done = Object.values(counts).reduce((sum, count) => sum + count);
  return `${done} of ${total} pages${counts.stale > 0 ? `, ${counts.stale} stale` : ''}`;
}
