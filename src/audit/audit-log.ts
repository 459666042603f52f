import type { Logger } from 'pino';
import type { Config } from '../config/config.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';
import { type AuditEntry, type AuditRecord, toEntry } from './entry.ts';

const PAGE_SIZE = 500;
const noticeScript = loadScript('audit/notice.lua');
const trimScript = loadScript('audit/trim.lua');

/** An entry as append.lua takes it. */
export interface AuditAppend {
  record: string;
  maxEntries: number;
}

/** What was purged and why: a Redis stream, bounded in length and age. */
export class AuditLog {
  readonly #store: Store;
  readonly #limits: Config['audit'];
  readonly #log: Logger;

  constructor(store: Store, limits: Config['audit'], log: Logger) {
    this.#store = store;
    this.#limits = limits;
    this.#log = log;
  }

  /** For append.lua, so that a script can finish a batch and log it in one step. */
  appendArguments(record: AuditRecord): AuditAppend {
    return { record: JSON.stringify(record), maxEntries: this.#limits.maxEntries };
  }

  /** Something that an operator should know. It is also a warning in the process log, should Redis not take it. */
  notice(notice: Omit<AuditRecord, 'outcome'>): void {
    this.#log.warn({ site: notice.site, target: notice.target }, notice.message);
    this.#store.run(noticeScript, this.appendArguments({ ...notice, outcome: 'notice' })).catch(() => undefined);
  }

  /** Newest first, from just before the entry with the id `before`. `mayMatch` is asked of an entry's stored text. */
  async *entries(before?: string, mayMatch: (text: string) => boolean = () => true): AsyncGenerator<AuditEntry> {
    for (let end = before ? `(${before}` : '+'; ; ) {
      const page = await this.#store.use((redis) =>
        redis.xrevrange(this.#store.key('audit'), end, '-', 'COUNT', PAGE_SIZE),
      );
      for (const [id, [, record = '', , earlier]] of page) {
        end = `(${id}`;
        if (!mayMatch(earlier ? `${record} ${JSON.stringify(earlier)}` : record)) continue;
        yield toEntry(id, Number.parseInt(id, 10), withEarlier(JSON.parse(record), earlier?.split(' ')));
      }
      if (page.length < PAGE_SIZE) return;
    }
  }

  async dropExpired(): Promise<void> {
    await this.#store.run(trimScript, { maxAgeMs: this.#limits.maxAgeMs });
  }
}

/** The entry of a run of confirmations is stored as the last one's, with the items of the earlier ones. */
function withEarlier(record: AuditRecord, earlier?: string[]): AuditRecord {
  if (!earlier) return record;
  const kind = record.urls ? 'urls' : 'tags';
  const message = `${earlier.length + 1} requests were confirmed. The last answer: ${record.message}`;
  return { ...record, [kind]: [...earlier, ...(record[kind] ?? [])], message };
}
