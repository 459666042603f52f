// From an edit in WordPress, through the plugin, Redis and the sidecar, to a receiver that checks signatures itself.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { type Receiver, startReceiver } from '../support/receiver.ts';
import { startRedis } from '../support/redis.ts';
import { type Sidecar, startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { startWordPress, type WordPress } from '../support/wordpress.ts';

const BATCH_SIZE = 30;
const UNRELATED = '/wp-json/wp/v2/types';

let edge: Receiver;
let sidecar: Sidecar;
let wp: WordPress;

beforeAll(async () => {
  edge = await startReceiver();
  sidecar = await startSidecar({ ...edge.env, REDIS_URL: (await startRedis()).url });
  wp = await startWordPress({ constants: { PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET } });
});
afterEach(() => expect(edge.refusals).toEqual([]));

async function delivered() {
  await expect.poll(wp.eventsInOutbox, { interval: 250 }).toBe(0);
}

async function settle() {
  await delivered();
  await sidecar.drained();
}

async function tagsOf(path: string) {
  return (await wp.request(path)).headers.get('surrogate-key').split(' ');
}

/** Which of the pages a cache would drop for the edit, going by the tags that they had before it. */
async function evictedBy(edit: () => Promise<unknown>, paths: string[]) {
  const tags = await Promise.all(paths.map(tagsOf));
  await settle();
  edge.purges.length = 0;
  await edit();
  await settle();
  expect(edge.tags()).not.toContain('site');
  expect(edge.purges.filter((purge) => purge.global)).toEqual([]);
  return paths.filter((_, index) => tags[index].some((tag) => edge.tags().includes(tag)));
}

test('editing a post purges its page and its lists', async () => {
  const edit = () => wp.rest('POST', '/wp/v2/posts/1', { content: 'New words' });
  expect(await evictedBy(edit, ['/hello-world/', '/', '/feed/', UNRELATED])).toEqual(['/hello-world/', '/', '/feed/']);
  expect(edge.tags()).toContain('post:1');
  expect(edge.tags().filter((tag) => tag.startsWith('template:'))).toEqual([]);
});

test('editing a term purges the pages that show it', async () => {
  const edit = () => wp.rest('POST', '/wp/v2/categories/1', { name: 'News' });
  const paths = ['/category/uncategorized/', '/hello-world/'];
  expect(await evictedBy(edit, [...paths, UNRELATED])).toEqual(paths);
  expect(edge.tags()).toContain('term:1');
});

test('editing an author purges the pages that show their name', async () => {
  const edit = () => wp.rest('POST', '/wp/v2/users/1', { name: 'Ada' });
  const paths = ['/author/admin/', '/hello-world/'];
  expect(await evictedBy(edit, [...paths, UNRELATED])).toEqual(paths);
  expect(edge.tags()).toContain('author:1');
});

test('editing a menu purges the pages that show it', async () => {
  const { id } = await wp.rest('POST', '/wp/v2/menus', { name: 'Main', locations: ['primary'] });
  const item = await wp.rest('POST', '/wp/v2/menu-items', { menus: id, title: 'Shop', url: '/shop/' });
  const edit = () => wp.rest('POST', `/wp/v2/menu-items/${item.id}`, { title: 'Store' });
  expect(await evictedBy(edit, ['/', '/sample-page/', '/feed/'])).toEqual(['/', '/sample-page/']);
  expect(edge.tags()).toContain(`menu:${id}`);
});

test('editing a template purges the pages that use it', async () => {
  await wp.php(`switch_theme('twentytwentythree');`);
  const content = '<!-- wp:post-title /-->';
  const edit = () => wp.rest('POST', '/wp/v2/templates/twentytwentythree//single', { content });
  expect(await evictedBy(edit, ['/hello-world/', '/sample-page/', '/feed/'])).toEqual(['/hello-world/']);
  expect(edge.tags()).toContain('template:single');
});

test('importing 500 posts ends in full batches, with no tag twice and no site flush', async () => {
  // The pause makes one window of the import, however slowly this machine runs it.
  const target = '/api/v1/targets/default/worker';
  let ids: number[];
  const importPosts = async () => {
    expect((await sidecar.admin(`${target}/pause`, {})).ok).toBe(true);
    ids = await wp.php(`
      define('WP_IMPORTING', true);
      $post = fn($n) => wp_insert_post(['post_title' => "Imported $n", 'post_status' => 'publish']);
      return array_map($post, range(1, 500));`);
    await wp.php(`define('DOING_CRON', true);`);
    await delivered();
    // A tag that is sent before its last change's window and minimum age have passed is rightly sent again.
    await sleep(3 * Number(sidecar.env.BATCH_WINDOW_MS));
    await sidecar.admin(`${target}/resume`, {});
  };
  expect(await evictedBy(importPosts, ['/', '/feed/', UNRELATED])).toEqual(['/', '/feed/']);

  expect(edge.tags()).toEqual(expect.arrayContaining(ids.map((id) => `post:${id}`)));
  expect(new Set(edge.tags()).size).toBe(edge.tags().length);
  expect(edge.purges).toHaveLength(Math.ceil((edge.tags().length + edge.urls().length) / BATCH_SIZE));
});

test('an edit made while the sidecar is down arrives once it is back', async () => {
  const edit = async () => {
    await sidecar.stop('SIGKILL');
    await wp.rest('POST', '/wp/v2/pages/2', { content: 'Saved in the dark' });
    sidecar = await startSidecar(sidecar.env);
  };
  expect(await evictedBy(edit, ['/sample-page/', UNRELATED])).toEqual(['/sample-page/']);
});
