import { expect, it } from 'vitest';
import { useFilledSite } from './crawler.ts';

const LONG = 30 * 60_000;

/** Crawls around each of the fixture's edits, in order. */
export function testEveryEdit(kind: 'classic' | 'block', options) {
  const site = useFilledSite(options);

  it('evicts nothing for what no visitor can see', { timeout: LONG }, async () => {
    await site.fillCache();
    expect(site.sidecar.events()).toEqual([]);
    for (const name of await site.editNames('invisible')) {
      expect.soft(await site.eventsOf({ group: 'invisible', name, n: 0 }), name).toEqual([]);
    }
    expect((await site.edit()).changed).toEqual([]);
  });

  it('leaves no page stale after any edit, and evicts few others', { timeout: LONG }, async () => {
    const total = { needless: 0, unchanged: 0 };
    for (const group of [kind, 'visible']) {
      for (const name of await site.editNames(group)) {
        const { changed, stale, needless, whileViewing } = await site.edit({ group, name, n: 0 });
        expect.soft({ name, stale, whileViewing }).toEqual({ name, stale: [], whileViewing: [] });
        expect.soft(changed, `"${name}" changes no page, so it tests nothing`).not.toEqual([]);
        total.needless += needless.length;
        total.unchanged += site.paths.length - changed.length;
      }
    }
    // Most of these pages are probes, which list many posts, and several edits are to options that all pages read.
    expect(total.needless / total.unchanged).toBeLessThan(0.15);
  });
}
