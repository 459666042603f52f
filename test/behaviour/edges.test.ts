// The shared scenario through the shipped configs on real Varnish and nginx, and through fakes of the other edges.
import { afterAll, it } from 'vitest';
import { startCloudflare } from '../support/edges/cloudflare.ts';
import { startFastly } from '../support/edges/fastly.ts';
import { startParapet } from '../support/edges/parapet.ts';
import { startTavernWithNginx } from '../support/edges/tavern-with-nginx.ts';
import { startNginx } from '../support/nginx.ts';
import { startVarnish } from '../support/varnish.ts';
import { startWordPress } from '../support/wordpress.ts';
import { expectEditsToRefresh } from './scenario.ts';

const wordpress = await startWordPress({ server: 'fpm', publicUrl: 'http://blog.test' });
const { port: backendPort, origin, root, fpmSocket } = wordpress;
afterAll(() => wordpress.stop());

it.each([
  ['Varnish with xkey', () => startVarnish({ backendPort, form: 'xkey' })],
  ['Varnish with purge-by-id and bans', () => startVarnish({ backendPort, form: 'purgebyid-ban' })],
  ['Varnish with purge-by-id and xkey', () => startVarnish({ backendPort, form: 'purgebyid-xkey' })],
  ['nginx, same location', () => startNginx({ form: 'same-location', root, fpmSocket })],
  ['nginx, separate location', () => startNginx({ form: 'separate-location', backendPort })],
  ['a fake Cloudflare', () => startCloudflare(origin)],
  ['a fake Fastly', () => startFastly(origin)],
  ['a fake Tavern inside nginx', () => startTavernWithNginx(backendPort)],
  ['a fake parapet', () => startParapet(origin)],
])('an edit refreshes its pages and spares another: %s', async (_name, start) => {
  const edge = await start();
  wordpress.define({ PURGE_SIDECAR_IDS_INVOLVED: edge.env.EDGE_TYPE === 'varnish-purgebyid' });
  // As docs/edges.md says, these two keep nothing without a lifetime.
  wordpress.define({ PURGE_SIDECAR_EDGE_TTL: ['cloudflare', 'parapet'].includes(edge.env.EDGE_TYPE) ? 604_800 : 0 });
  await expectEditsToRefresh(wordpress, edge);
});
