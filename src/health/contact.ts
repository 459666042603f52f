// When each site was last heard from, and whether its reports have been refused since.
import { hash } from 'node:crypto';
import type { Ignored } from '../history/ranking.ts';
import { loadScript } from '../redis/script.ts';
import { ifAvailable, type Store } from '../redis/store.ts';

const noteScript = loadScript('health/note-contact.lua');
const readScript = loadScript('health/read-contact.lua');

/** Between two saves. Anyone can be refused, so this bounds what strangers cost. */
const MAX_UNSAVED_REFUSED = 1000;
/** One of several web servers may have the wrong secret, so the others' reports do not end its refusals at once. */
const REFUSAL_STANDS_MS = 5 * 60_000;

/** What the plugin tells of its site in a handshake. */
export interface SiteFacts {
  home?: string;
  settingsUrl?: string;
  ignored?: Ignored[];
}

export interface Refusals {
  count: number;
  at: number;
  reason: string;
}

/** Times are on Redis's clock. */
export interface Contact extends SiteFacts {
  now: number;
  heardAt?: number;
  /** Of the senders whose earlier reports were accepted for this site. */
  refusals?: Refusals;
  /** In the last hour, of senders that have never been accepted for any site. */
  strangers?: Refusals;
}

interface Unsaved {
  site?: string;
  wasAccepted?: boolean;
  /** Since it was accepted. */
  refusals: number;
  reason?: string;
}

/**
 * A request with a wrong signature proves nothing of where it came from. It is put down to a site only if the same
 * sender has been accepted for that site before. `sender` is any text that tells senders apart.
 */
export class Contacts {
  readonly #store: Store;
  #heard = new Map<string, SiteFacts | undefined>();
  #unsaved = new Map<string, Unsaved>();

  constructor(store: Store) {
    this.#store = store;
  }

  heard(sender: string, site: string, facts?: SiteFacts): void {
    this.#heard.set(site, facts ?? this.#heard.get(site));
    this.#unsaved.set(sender, { site, wasAccepted: true, refusals: 0 });
  }

  /** `site` is given when the signature was right, and something else was not. */
  refused(sender: string, reason: string, site?: string): void {
    const earlier = this.#unsaved.get(sender);
    if (!earlier && !site && this.#unsaved.size >= MAX_UNSAVED_REFUSED) return;
    const refusals = (earlier?.refusals ?? 0) + 1;
    this.#unsaved.set(sender, { ...earlier, site: site ?? earlier?.site, refusals, reason });
  }

  async save(): Promise<void> {
    const senders = Array.from(this.#unsaved, ([sender, unsaved]) => ({ ...unsaved, id: hash('sha1', sender) }));
    const heard = Array.from(this.#heard, ([site, facts]) => ({ site, facts: facts && JSON.stringify(facts) }));
    [this.#heard, this.#unsaved] = [new Map(), new Map()];
    if (senders.length === 0) return;
    await ifAvailable(this.#store.run(noteScript, { heard, senders, refusalStandsMs: REFUSAL_STANDS_MS }));
  }

  async of(site: string): Promise<Contact> {
    type Stored = Omit<Contact, 'refusals'> & { facts?: string; refusals: Refusals[] };
    const { facts = '{}', refusals, ...contact } = await this.#store.run<Stored>(readScript, { site });
    const { now, heardAt = 0 } = contact;
    const standing = refusals.filter(({ at }) => at >= heardAt || now - at < REFUSAL_STANDS_MS);
    const [latest] = standing.sort((a, b) => b.at - a.at);
    const count = standing.reduce((sum, ofSender) => sum + ofSender.count, 0);
    return { ...contact, ...JSON.parse(facts), refusals: latest && { ...latest, count } };
  }
}
