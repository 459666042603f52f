import type { SiteConfig } from '../../config/config.ts';
import type { Change } from '../../purge/purge.ts';
import { GLOBAL, type QueueName, queueOfTag } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import type { Work } from '../lane/work.ts';
import { changeLogMember, keepsChangeLog } from '../renders/change-log.ts';

const MAX_CAUSES_LENGTH = 80;

export interface Submission {
  site: SiteConfig;
  /** Tags carry the site's prefix. A cause has no spaces or commas. */
  changes: readonly Change[];
  /** Of a signed request: it is refused if Redis has seen it. */
  nonce?: string;
  /** Import-like work, which other work overtakes. */
  bulk?: boolean;
  /** A precaution against slow renders and not a change, so it sets off no further precautions. */
  repeat?: boolean;
  /** Whether WordPress has a page cache of its own, if the sender says. */
  hasPageCache?: boolean;
}

interface Wanted {
  cause: string;
  priority: boolean;
  isChange: boolean;
}

/** What a group of requests asks of one site, with each item once. */
export class SiteWork {
  readonly #site: SiteConfig;
  readonly #queues = new Map<QueueName, Map<string, Wanted>>();
  /** Items before duplicates were merged. */
  asked = 0;

  constructor(site: SiteConfig) {
    this.#site = site;
  }

  add({ changes, bulk = false, repeat = false }: Submission): void {
    for (const { cause, tags = [], urls = [], prefixes = [], global } of changes) {
      const want = (queue: QueueName, value: string): void =>
        this.#want(queue, value, { cause, priority: !bulk, isChange: !repeat });
      for (const tag of tags) want(queueOfTag(tag, this.#site.tagPrefix), tag);
      for (const url of urls) want('urls', url);
      for (const prefix of prefixes) want('prefixes', prefix);
      if (global) want(GLOBAL.queue, GLOBAL.value);
    }
  }

  /** The work in terms that the lane's edge understands. */
  forLane(lane: Lane): Work[] {
    const work: Work[] = [];
    let widenedCause: string | undefined;
    for (const [queue, items] of this.#queues) {
      const part = { queue, values: [] as string[], causes: [] as string[], priority: [] as string[] };
      for (const [value, { cause, priority }] of items) {
        part.values.push(value);
        part.causes.push(cause);
        if (priority) part.priority.push(value);
      }
      if (queue === 'global' || !lane.rules.queues[queue]) widenedCause = part.causes[0];
      else work.push(part.priority.length === items.size ? { ...part, priority: 'all' } : part);
    }
    if (widenedCause === undefined) return work;
    for (const { queue, value } of lane.everything.items) {
      const cause = queue === 'global' && this.#queues.has('global') ? widenedCause : `${widenedCause},widened`;
      work.push({ queue, values: [value], causes: [cause], priority: [] });
    }
    return work;
  }

  changeLogMembers(): string[] {
    const members: string[] = [];
    if (!keepsChangeLog(this.#site)) return members;
    for (const [queue, items] of this.#queues) {
      for (const [value, { isChange }] of items) if (isChange) members.push(changeLogMember(queue, value));
    }
    return members;
  }

  #want(queue: QueueName, value: string, wanted: Wanted): void {
    this.asked += 1;
    let items = this.#queues.get(queue);
    if (!items) {
      items = new Map();
      this.#queues.set(queue, items);
    }
    const known = items.get(value);
    if (!known) {
      items.set(value, wanted);
      return;
    }
    const { cause, priority, isChange } = wanted;
    if (priority) known.priority = true;
    if (isChange) known.isChange = true;
    if (known.cause.length < MAX_CAUSES_LENGTH && !`,${known.cause},`.includes(`,${cause},`))
      known.cause += `,${cause}`;
  }
}
