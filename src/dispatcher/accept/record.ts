import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { Fold } from '../lane/folds.ts';
import { REDIS_FORMAT } from '../lane/format.ts';
import { MAX_PENDING } from '../lane/items.ts';
import type { LaneRules } from '../lane/lane.ts';
import { minAgeMs } from '../lane/min-age.ts';
import type { Work } from '../lane/work.ts';

const script = loadScript('dispatcher/accept/record.lua');

export interface GroupWrite {
  /** Whether Redis should already hold this installation's data. */
  usedBefore: boolean;
  /** Where Redis keeps the highest number among this sidecar's writes. */
  lastWriteKey: string;
  /** This write's number. */
  write: number;
  /** The number of the last write that was answered 202. */
  confirmed: number;
  windowMs: number;
  nonces: string[];
  /** By a site's key: whether its WordPress has a page cache of its own. */
  pageCaches: Record<string, boolean>;
  /** `changed` is for the site's change log. */
  sites: { key: string; changed: string[]; lanes: { rules: LaneRules; work: Work[] }[] }[];
}

export interface Recorded {
  refusal?: undefined;
  now: number;
  lostAt?: string;
  sites: { due: number; lanes: { added: number; folds: Fold[] }[] }[];
}

export type Refused =
  | { refusal: 'format'; format: string }
  | { refusal: 'replayed'; nonces: string[] }
  | { refusal: 'full'; lane: string; queue: 'urls' | 'prefixes' };

export function recordGroup(store: Store, group: GroupWrite): Promise<Recorded | Refused> {
  return store.run(script, {
    ...group,
    format: REDIS_FORMAT,
    minAgeMs: minAgeMs(group.windowMs),
    maxRemembered: MAX_PENDING,
  });
}
