// Real WordPress, through the real sidecar, to the Worker as `npm run edge` runs it.
import { afterAll, expect, test } from 'vitest';
import { expectEditsToRefresh } from '../behaviour/scenario.ts';
import { freePort } from '../support/processes.ts';
import { EDGE_SECRET, EDGE_ZONE_ID } from '../support/receiver.ts';
import { startWordPress } from '../support/wordpress.ts';
import { runEdge } from './support/command.ts';

const PORT = `${await freePort()}`;
const wordpress = await startWordPress({
  publicUrl: `http://127.0.0.1:${PORT}`,
  constants: { PURGE_SIDECAR_EDGE_TTL: 604_800 },
});
const edge = await runEdge({ PORT, ORIGIN_URL: wordpress.origin });
afterAll(() => Promise.all([edge.stop('SIGTERM'), wordpress.stop()]));

test('an edit refreshes its pages and leaves the others cached', async () => {
  await expectEditsToRefresh(wordpress, { url: edge.url, env: { EDGE_URL: edge.url, EDGE_SECRET, EDGE_ZONE_ID } });
});

test("a logged-in page is never served to another visitor, nor a visitor's to the user", async () => {
  const { cookie } = await wordpress.login();
  const seen = [];
  for (const headers of [{ cookie }, {}, {}, { cookie }, {}]) {
    const { cache, text } = await edge.get(`${edge.url}/sample-page/`, headers);
    seen.push(`${cache} ${text.includes('id="wpadminbar"') ? 'personal' : 'public'}`);
  }
  expect(seen).toEqual(['MISS personal', 'MISS public', 'HIT public', 'MISS personal', 'HIT public']);
});

test("a post's password, entered through the Worker, opens it for that visitor alone", async () => {
  const url = await wordpress.php(`return get_permalink(wp_insert_post(
    ['post_title' => 'Locked', 'post_content' => 'The hidden text', 'post_password' => 'open', 'post_status' => 'publish']));`);
  const form = { 'content-type': 'application/x-www-form-urlencoded', referer: url };
  const unlocked = await edge.send('POST', `${edge.url}/wp-login.php?action=postpass`, form, 'post_password=open');
  const cookie = unlocked.headers['set-cookie'].map((line) => line.split(';')[0]).join('; ');
  const opened = [];
  for (const headers of [{}, { cookie }, {}])
    opened.push((await edge.get(url, headers)).text.includes('The hidden text'));
  expect(opened).toEqual([false, true, false]);
});
