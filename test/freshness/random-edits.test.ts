import fc from 'fast-check';
import { expect, it } from 'vitest';
import { useFilledSite } from './support/crawler.ts';

const site = useFilledSite();
const RUNS = Number(process.env.EDIT_RUNS ?? 6);

it('leaves no page stale after random edits, alone or several to a request', { timeout: RUNS * 300_000 }, async () => {
  // Few tags, so that most pages are folded.
  site.wp.define({ PURGE_SIDECAR_MAX_TAGS: 24 });
  const edits = [];
  for (const group of ['visible', 'classic', 'invisible']) {
    edits.push(...(await site.editNames(group)).map((name) => ({ group, name })));
  }
  const edit = fc.tuple(fc.constantFrom(...edits), fc.integer({ min: 1, max: 1000 }));
  const request = fc.array(
    edit.map(([which, n]) => ({ ...which, n })),
    { minLength: 1, maxLength: 3 },
  );
  await site.fillCache();

  // Each sequence goes on from the site that the last one left, so a failure is replayed by its seed, not shrunk.
  await fc.assert(
    fc.asyncProperty(fc.array(request, { minLength: 4, maxLength: 4 }), async (sequence) => {
      for (const together of sequence) expect((await site.edit(...together)).stale).toEqual([]);
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
});
