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
      for (const [id, [, record = '', , items, , causes]] of page) {
        end = `(${id}`;
        const json = items && causes ? ofRun(JSON.parse(record), items.split(' '), causes.split(' ')) : record;
        if (mayMatch(json)) yield toEntry(id, Number.parseInt(id, 10), JSON.parse(json));
      }
      if (page.length < PAGE_SIZE) return;
    }
  }

  async dropExpired(): Promise<void> {
    await this.#store.run(trimScript, { maxAgeMs: this.#limits.maxAgeMs });
  }
}

/** A run of confirmations is stored as the last one's record, beside the items and causes of all. */
function ofRun(last: AuditRecord, items: string[], causes: string[]): string {
  const message = `${items.length} requests were confirmed. The last answer: ${last.message}`;
  return JSON.stringify({ ...last, [last.urls ? 'urls' : 'tags']: items, causes, message, objects: undefined });
}
