import { describe, expect, it } from 'vitest';
import { DONE, gate, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const at = (path) => `https://example.com${path}`;
const hourly = (requests, kinds) => ({ name: `${kinds}`, type: 'window', requests, perMs: 3_600_000, kinds });

async function sent(purges, abilities = {}, settings = {}) {
  const edge = scriptedTarget(abilities);
  const sidecar = await start([site({ edge }, settings)]);
  await sidecar.together(async () => {
    for (const purge of purges) expect((await sidecar.purge(purge)).status).toBe(202);
  });
  await sidecar.drained();
  return edge.batches();
}

describe('absorption', () => {
  it('global takes in everything', async () => {
    const narrower = { tags: ['site', 'post:1'], urls: [at('/a')], prefixes: [at('/b')] };
    expect(await sent([narrower, { global: true }, narrower])).toEqual(['global']);
  });

  it('site takes in tags but not URLs, since files carry no tags', async () => {
    const batches = await sent([
      { tags: [...names('post:', 5000), 'b2:post:1'], urls: [at('/a.png')] },
      { tags: ['site'] },
    ]);
    expect(batches).toEqual([['site'], [at('/a.png')]]);
  });

  it("a blog's site tag takes in that blog's tags alone", async () => {
    const tags = ['b2:site', 'b2:post:1', 'b22:post:1', 'option:site'];
    expect(await sent([{ tags }], {}, { tagPrefix: 'net' })).toEqual([
      ['net:b2:site'],
      ['net:b22:post:1', 'net:option:site'],
    ]);
  });

  it('a prefix takes in what is under it, on a path boundary', async () => {
    const purge = {
      prefixes: [at('/blog/'), at('/blog/2020')],
      urls: ['/blog', '/blog/x', '/blog?p=2', '/blogger'].map(at),
    };
    expect(await sent([purge])).toEqual([[at('/blog')], [at('/blogger')]]);
  });

  it('spares what changed while the broad purge was on its way', async () => {
    const edge = scriptedTarget();
    const answer = gate();
    edge.answer = () => answer.opened.then(() => DONE);
    const sidecar = await start([site({ edge })]);
    await sidecar.purge({ tags: ['site', 'before', 'both'] });
    await expect.poll(() => edge.attempts).toHaveLength(1);
    await sidecar.purge({ tags: ['both', 'after'] });
    await new Promise((resolve) => setTimeout(resolve, 25));
    answer.open();
    await sidecar.drained();
    expect(edge.batches()).toEqual([['site'], ['after', 'both']]);
    expect(await sidecar.log('?tag=site')).toMatchObject([{ absorbed: 1 }]);
  });

  it.each([
    ['its own quota', { limits: [hourly(1, ['global'])] }],
    ["the edge's 429", {}],
  ])('a global that waits for %s holds nothing back', async (_name, abilities) => {
    const edge = scriptedTarget(abilities);
    const sidecar = await start([site({ edge })]);
    await sidecar.purge({ global: true });
    await sidecar.drained();
    edge.answer = ({ kind }) =>
      kind === 'global' ? { result: 'throttled', waitMs: 3_000_000, message: 'later' } : DONE;
    await sidecar.purge({ global: true, tags: ['post:1'] });
    await expect.poll(edge.batches).toEqual(['global', ['post:1']]);
    await expect.poll(sidecar.target).toMatchObject({ health: 'throttled', backlog: 1 });
    expect(edge.attempts).toHaveLength(abilities.limits ? 2 : 3);
  });
});

it('a global that the token may not make holds nothing back', async () => {
  const edge = scriptedTarget();
  edge.answer = ({ kind }) => (kind === 'global' ? { result: 'blocked', message: 'no purge_all' } : DONE);
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ global: true, tags: ['post:1'] });
  await expect.poll(sidecar.target).toMatchObject({ health: 'blocked', backlog: 1 });
  expect(edge.batches()).toEqual([['post:1']]);
});

describe('folding', () => {
  it('folds past 65,536 items, and says so', async () => {
    const edge = scriptedTarget();
    const sidecar = await start([site({ edge })]);
    await sidecar.together(async () => {
      for (let from = 0; from < 65_536; from += 8192) await sidecar.purge({ tags: names('post:', 8192, from) });
      expect((await sidecar.target()).backlog).toBe(65_536);
      await sidecar.purge({ tags: ['one-more'] });
      expect((await sidecar.target()).backlog).toBe(1);
    });
    await sidecar.drained();
    expect(edge.batches()).toEqual([['site']]);
    expect(await sidecar.log()).toMatchObject([
      { outcome: 'done', causes: ['folded'] },
      { outcome: 'notice', message: expect.stringContaining('65537 waiting tags') },
    ]);
  });

  it('folds what the limits or the pauses would stretch over 5 minutes', async () => {
    const limits = [hourly(2, ['tags', 'urls'])];
    expect(await sent([{ tags: names('t', 60) }], { limits })).toHaveLength(2);
    expect(await sent([{ tags: names('t', 61) }], { limits })).toEqual([['site']]);
    expect(await sent([{ urls: names(at('/'), 61) }], { limits })).toEqual(['global']);
    expect(await sent([{ tags: names('t', 301) }], { gapMs: 30_000 })).toEqual([['site']]);
  });

  it('refuses more URLs when it has nothing to fold them into, and still takes tags', async () => {
    const sidecar = await start([site({ edge: scriptedTarget({ batchSizes: { tags: 30, urls: 1 } }) })]);
    await sidecar.act('pause');
    for (let from = 0; from < 65_536; from += 8192) await sidecar.purge({ urls: names(at('/'), 8192, from) });
    const [refused, taken] = await Promise.all([
      sidecar.purge({ urls: [at('/more')] }),
      sidecar.purge({ tags: ['t'] }),
    ]);
    expect([refused.status, (await refused.json()).error]).toEqual([
      503,
      expect.stringContaining('65536 urls waiting'),
    ]);
    expect([taken.status, (await sidecar.target()).backlog]).toEqual([202, 65_537]);
  });
});

describe('widening', () => {
  it.each([
    [
      { prefixes: [at('/a')] },
      { tags: 30, urls: 30, global: 1 },
      ['global'],
      /cannot purge by prefix, so it is sent everything/,
    ],
    [{ prefixes: [at('/a')] }, { tags: 30, urls: 30 }, [['site']], /the tag site; files carry no tags/],
    [
      { global: true },
      { tags: 30, urls: 30, prefixes: 30 },
      [['site'], [at('')]],
      /the tag site and the prefix https:\/\/example.com$/,
    ],
  ])('%j on an edge with %j', async (purge, batchSizes, batches, note) => {
    const edge = scriptedTarget({ batchSizes });
    const sidecar = await start([site({ edge })]);
    expect((await (await sidecar.purge(purge)).json()).notes).toEqual([expect.stringMatching(note)]);
    await sidecar.drained();
    expect(edge.batches()).toEqual(batches);
    expect((await sidecar.log())[0].causes).toEqual(['manual', 'widened']);
  });

  it("does not let a purge of one host stand for a network's other hosts", async () => {
    const purge = { global: true, urls: ['https://two.example.com/a.png'] };
    const batches = await sent(
      [purge],
      { globalIsPerHost: true, batchSizes: { tags: 30, urls: 30, global: 1 } },
      { aliases: ['https://*.example.com'] },
    );
    expect(batches).toEqual(['global', ['site'], purge.urls]);
  });
});

it("leaves tags to be sent after a purge of the site's hosts, since a mapped domain has them too", async () => {
  const edge = scriptedTarget({ globalIsPerHost: true });
  const sidecar = await start([site({ edge })]);
  await sidecar.together(() => sidecar.purge({ global: true, tags: ['b2:menu:5'], urls: ['/a'] }));
  await sidecar.drained();
  expect(edge.batches()).toEqual(['global', ['b2:menu:5']]);
});
