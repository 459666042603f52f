// A `verify` or `warm` that someone has asked for, and how far it has come. Any sidecar can work on it, or report on it.
import { v4 as uuid } from 'uuid';
import { z } from 'zod';
import { type Finding, findingSchema, VERDICTS } from '../pages/finding.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';

const script = loadScript('page-jobs/note-finding.lua');

const KEPT_SECONDS = 86_400;
const FINDINGS_AT_ONCE = 1000;

export interface RunSettings {
  origin?: string;
  purge?: boolean;
}

export const runAnswer = z.object({
  site: z.string(),
  state: z.enum(['listing', 'running', 'done']),
  total: z.int().nullable().describe('How many pages it has; null while they are being listed'),
  counts: z.record(z.enum(VERDICTS), z.int()),
  notes: z.array(z.string()).describe('What kept the list of pages from being whole'),
  findings: z
    .array(findingSchema)
    .describe('Of the pages that are stale, unjudged or failed: up to 1,000, from `from` on'),
});

export type RunAnswer = z.output<typeof runAnswer>;

/** Under `run1:` and its id: a hash of its site, settings, total, notes and counts; `:seen`, its URLs; and `:findings`. */
export class Runs {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async begin(site: string, settings: RunSettings): Promise<string> {
    const id = uuid();
    await this.#store.use((redis) =>
      redis
        .multi()
        .hset(this.#key(id), { site, settings: JSON.stringify(settings) })
        .expire(this.#key(id), KEPT_SECONDS)
        .exec(),
    );
    return id;
  }

  /** Undefined if it has been called off. */
  async settingsOf(id: string): Promise<RunSettings | undefined> {
    const json = await this.#store.use((redis) => redis.hget(this.#key(id), 'settings'));
    return json === null ? undefined : JSON.parse(json);
  }

  async noteListed(id: string, total: number, notes: readonly string[]): Promise<void> {
    if (!(await this.settingsOf(id))) return;
    await this.#store.use((redis) => redis.hset(this.#key(id), { total, notes: JSON.stringify(notes) }));
  }

  async note(id: string, finding: Finding): Promise<void> {
    const { url, verdict, reason } = finding;
    const kept = reason === undefined ? undefined : JSON.stringify(finding);
    await this.#store.run(script, { key: this.#key(id), url, verdict, finding: kept, keptSeconds: KEPT_SECONDS });
  }

  async read(id: string, from: number): Promise<RunAnswer | undefined> {
    const key = this.#key(id);
    // In this order, a run that is done has all of its findings.
    const fields = await this.#store.use((redis) => redis.hgetall(key));
    const findings = await this.#store.use((redis) =>
      redis.lrange(`${key}:findings`, from, from + FINDINGS_AT_ONCE - 1),
    );
    if (!fields.settings) return undefined;
    const counts = Object.fromEntries(VERDICTS.map((verdict) => [verdict, Number(fields[verdict] ?? 0)]));
    const total = fields.total === undefined ? null : Number(fields.total);
    const done = Object.values(counts).reduce((sum, count) => sum + count);
    let state: RunAnswer['state'] = 'listing';
    if (total !== null) state = done < total ? 'running' : 'done';
    return {
      site: fields.site ?? '',
      state,
      total,
      counts: counts as RunAnswer['counts'],
      notes: JSON.parse(fields.notes ?? '[]'),
      findings: findings.map((json) => JSON.parse(json)),
    };
  }

  async callOff(id: string): Promise<void> {
    const key = this.#key(id);
    await this.#store.use((redis) => redis.unlink(key, `${key}:seen`, `${key}:findings`));
  }

  #key(id: string): string {
    return this.#store.key('run1', id);
  }
}
