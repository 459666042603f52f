// What must hold, judged only from what editors did and what the edge saw. Times are in milliseconds.

export interface Edit {
  tag: string;
  at: number;
}

export interface SeenPurge {
  tags: readonly string[];
  global: boolean;
  at: number;
}

export interface Answer {
  /** Unset if the connection failed. */
  status?: number;
  /** Without the time for which the sidecar itself was frozen. */
  ms: number;
}

/** A webhook may wait out the write ahead of it and then its own. */
const ANSWER_WITHIN_MS = 5000;

export const isBroad = ({ tags, global }: SeenPurge) => global || tags.includes('site');

/** The edits that no later purge covers. A broad purge would hide any loss before it, so it counts only if asked to. */
export function uncovered(edits: readonly Edit[], purges: readonly SeenPurge[], { broadCounts = false } = {}): Edit[] {
  const lastPurged = new Map<string, number>();
  let lastBroad = 0;
  for (const purge of purges) {
    if (broadCounts && isBroad(purge)) lastBroad = Math.max(lastBroad, purge.at);
    for (const tag of purge.tags) lastPurged.set(tag, Math.max(lastPurged.get(tag) ?? 0, purge.at));
  }
  return edits.filter(({ tag, at }) => Math.max(lastPurged.get(tag) ?? 0, lastBroad) <= at);
}

/** The most requests in any span of that length, wherever it begins. */
export function busiestSpan(requests: readonly { at: number }[], spanMs: number): number {
  const times = requests.map(({ at }) => at).sort((a, b) => a - b);
  let first = 0;
  return times.reduce((most, time, index) => {
    while (time - times[first] >= spanMs) first += 1;
    return Math.max(most, index - first + 1);
  }, 0);
}

/** The requests that came too soon after the one before. */
export function tooSoon<Request extends { at: number }>(requests: readonly Request[], gapMs: number): Request[] {
  return requests.filter(({ at }, index) => index > 0 && at - requests[index - 1].at < gapMs);
}

/** Keys that were sent with different contents. The edge would answer 409 and drop the second. */
export function reusedKeys(requests: readonly (SeenPurge & { key: string })[]): string[] {
  const contents = new Map<string, string>();
  const differs = ({ key, tags, global }) => {
    const content = JSON.stringify([tags, global]);
    if (!contents.has(key)) contents.set(key, content);
    return contents.get(key) !== content;
  };
  return requests.filter(differs).map(({ key }) => key);
}

export function badAnswers(answers: readonly Answer[]): string[] {
  return answers.flatMap(({ status, ms }) => {
    if (ms > ANSWER_WITHIN_MS) return [`a webhook hung for ${ms} ms`];
    return [202, 503, undefined].includes(status) ? [] : [`a webhook was answered ${status}`];
  });
}
