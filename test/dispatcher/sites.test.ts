import { describe, expect, it } from 'vitest';
import { DONE, gate, inProcess, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const DOWN = { result: 'retry', message: 'down' };

describe('several targets', () => {
  it("one's outage delays no other", async () => {
    const [broken, working] = [scriptedTarget(), scriptedTarget()];
    broken.answer = () => DOWN;
    const sidecar = await start([site({ broken, working })]);
    await sidecar.purge({ tags: ['post:1'] });
    await expect.poll(working.items).toEqual(['post:1']);
    broken.answer = () => DONE;
    await expect.poll(broken.items).toEqual(['post:1']);
  });

  it('one that is ordered after others waits for all of them, down a chain', async () => {
    const [first, beside, second, third] = [1, 2, 3, 4].map(() => scriptedTarget());
    first.answer = () => DOWN;
    const sidecar = await start([
      site({
        first,
        beside,
        second: { target: second, after: ['first', 'beside'] },
        third: { target: third, after: ['second'] },
      }),
    ]);
    await sidecar.purge({ tags: ['post:1'] });
    await expect.poll(() => first.attempts.length).toBeGreaterThan(2);
    expect([beside.items(), second.attempts, third.attempts]).toEqual([['post:1'], [], []]);
    first.answer = () => DONE;
    await sidecar.drained();
    expect([second.items(), third.items()]).toEqual([['post:1'], ['post:1']]);
    expect(third.confirmed[0].at).toBeGreaterThanOrEqual(second.confirmed[0].at);
  });

  it.each([['post:1'], ['site']])(
    'a second change reaches the CDN after Varnish, though it merged with a waiting %s',
    async (earlier) => {
      const [varnish, cdn] = [scriptedTarget(), scriptedTarget()];
      const sidecar = await start([site({ varnish, cdn: { target: cdn, after: ['varnish'] } })]);
      await sidecar.act('pause', 'default/cdn');
      await sidecar.purge({ tags: [earlier] });
      await expect.poll(varnish.items).toEqual([earlier]);

      const answer = gate();
      varnish.answer = () => answer.opened.then(() => DONE);
      await sidecar.purge({ tags: ['post:1'] });
      await expect.poll(() => varnish.attempts).toHaveLength(2);
      await sidecar.act('resume', 'default/cdn');
      await expect.poll(() => sidecar.log('?target=cdn&outcome=done')).toHaveLength(1);
      expect((await sidecar.target(1)).backlog).toBe(1);
      answer.open();
      await sidecar.drained();
      expect(cdn.items()).toEqual([earlier, 'post:1']);
    },
  );
});

describe('several sites on one cache', () => {
  const [blogSecret, shopSecret] = ['blog', 'shop'].map((name) => name.repeat(8));

  async function startSites(abilities = {}) {
    const [blog, shop] = [scriptedTarget(abilities), scriptedTarget(abilities)];
    const sidecar = await start([
      site({ edge: { target: blog, shared: true } }, { name: 'blog', tagPrefix: 'blog', secrets: [blogSecret] }),
      site(
        { edge: { target: shop, shared: true } },
        {
          name: 'shop',
          tagPrefix: 'shop',
          secrets: [shopSecret],
          url: 'https://example.com/shop',
          aliases: ['https://shop.example'],
        },
      ),
    ]);
    return { ...sidecar, blog, shop, as: (secret, purge) => sidecar.signed('/api/v1/purge', purge, { secret }) };
  }

  it('the secret picks the site, and its tags keep their prefix', async () => {
    const { events, as, drained, blog, shop } = await startSites();
    await events([{ type: 'template', name: 'home' }], { secret: shopSecret });
    await as(blogSecret, { tags: ['shop:post:1', 'blog:post:2', 'post:3'] });
    await drained();
    expect(shop.items()).toContain('shop:template:home');
    expect(blog.items()).toEqual(['blog:post:2', 'blog:post:3', 'blog:shop:post:1']);
  });

  it.each([
    [{ site: 'shop', tags: ['site'] }, 'site'],
    [{ urls: ['https://shop.example/'] }, 'urls[0]'],
    [{ urls: ['https://example.com/about', 'https://example.com/shop/cart'] }, 'urls[1]'],
    [{ urls: ['https://example.com/x/%2E%2E/shop'] }, 'urls[0]'],
    [{ prefixes: ['https://example.com/'] }, 'prefixes[0]'],
  ])("one site's secret cannot purge another: %j", async (purge, field) => {
    const { as, drained, blog, shop } = await startSites();
    const response = await as(blogSecret, purge);
    expect([response.status, (await response.json()).field]).toEqual([400, field]);
    await drained();
    expect([blog.attempts, shop.attempts]).toEqual([[], []]);
  });

  it.each([{}, { globalIsPerHost: true }])('global spares the other site: %j', async (abilities) => {
    const { as, drained, blog, shop } = await startSites(abilities);
    await as(blogSecret, { global: true });
    await as(shopSecret, { global: true });
    await drained();
    expect(blog.batches()).toEqual([['blog:site']]);
    expect(shop.batches()).toEqual([['shop:site'], ['https://example.com/shop', 'https://shop.example']]);
  });

  it('the admin must name the site', async () => {
    const { purge } = await startSites();
    expect(await (await purge({ tags: ['site'] })).json()).toEqual({
      error: 'site: must be one of: blog, shop',
      field: 'site',
    });
  });
});
