// A large submission is written in slices, so that one script never holds Redis for long.
import type { Change } from '../../purge/purge.ts';
import { slices } from '../../purge/slices.ts';
import { MAX_PENDING } from '../lane/items.ts';
import { siteItem } from '../lane/widening.ts';
import type { Submission } from './site-work.ts';

/** The items that one script may write, in some 30 ms. */
export const MAX_WRITES = 6000;
const LISTS = ['tags', 'urls', 'prefixes'] as const;

function sizeOf({ tags, urls, prefixes }: Change): number {
  return (tags?.length ?? 0) + (urls?.length ?? 0) + (prefixes?.length ?? 0);
}

/** Each item is written for every target, and to the change log. */
function copiesOf({ site }: Submission): number {
  return site.targets.length + 1;
}

export function writesOf(submission: Submission): number {
  return submission.changes.reduce((sum, change) => sum + sizeOf(change), 0) * copiesOf(submission);
}

/** More tags than may wait would be folded as soon as they were written. Gives their number, if they were folded. */
export function foldTags(submission: Submission): { submission: Submission; folded: number } {
  const { size } = new Set(submission.changes.flatMap(({ tags = [] }) => tags));
  if (size <= MAX_PENDING) return { submission, folded: 0 };
  const changes = submission.changes.map((change): Change => ({ ...change, tags: [] }));
  changes.push({ cause: 'folded', tags: [siteItem(submission.site).value] });
  return { submission: { ...submission, changes }, folded: size };
}

/** Only the first has the nonce, so a replay is refused before anything is written. */
export function sliceSubmission(submission: Submission): Submission[] {
  const size = Math.ceil(MAX_WRITES / copiesOf(submission));
  const parts = submission.changes.flatMap((change): Change[] => {
    if (sizeOf(change) <= size) return [change];
    const { cause, global } = change;
    const lists = LISTS.flatMap((list) => Array.from(slices(change[list] ?? [], size), (part) => ({ [list]: part })));
    return lists.map((list, index) => ({ cause, ...list, global: global && index === 0 }));
  });
  return Array.from(slices(parts, size, sizeOf), (changes, index) => ({
    ...submission,
    changes,
    nonce: index === 0 ? submission.nonce : undefined,
  }));
}
