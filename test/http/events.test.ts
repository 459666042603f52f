import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { type Receiver, startReceiver } from '../support/receiver.ts';
import { startRedis } from '../support/redis.ts';
import { ADMIN_TOKEN, type Sidecar, signedHeaders, startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';

const PATH = '/api/v1/events';
const PREVIOUS = 'previous-secret-for-tests-0123456789abcdef';
const post = (id) => ({ type: 'post', id });
let edge: Receiver;
let sidecar: Sidecar;

beforeAll(async () => {
  edge = await startReceiver();
  const { url } = await startRedis();
  sidecar = await startSidecar({
    ...edge.env,
    REDIS_URL: url,
    WEBHOOK_SECRET_PREVIOUS: PREVIOUS,
    SITE_URL: 'https://example.com',
    LOG_LEVEL: 'debug',
  });
});

beforeEach(async () => {
  await sidecar.drained();
  edge.purges.length = 0;
});

async function purged() {
  await sidecar.drained();
  expect(edge.refusals).toEqual([]);
  return edge.tags();
}

const raw = (body, headers = signedHeaders(PATH, body)) => fetch(sidecar.url + PATH, { method: 'POST', body, headers });

describe('an accepted event', () => {
  it.each([
    [post(123), 'post:123'],
    [post('124'), 'post:124'],
    [{ type: 'term', id: 45 }, 'term:45'],
    [{ type: 'author', id: 7 }, 'author:7'],
    [{ type: 'menu', id: 3 }, 'menu:3'],
    [{ type: 'widget', id: 'sidebar-1' }, 'widget:sidebar-1'],
    [{ type: 'template', name: 'single' }, 'template:single'],
  ])('%j ends in a signed purge of %s', async (event, tag) => {
    const response = await sidecar.events([event]);
    expect([response.status, await response.json()]).toEqual([
      202,
      { accepted: 1, ignored: [], report_renders: false },
    ]);
    expect(await purged()).toContain(tag);
  });

  it('may be signed with the previous secret', async () => {
    expect((await sidecar.events([post(1)], { secret: PREVIOUS })).status).toBe(202);
    expect(await purged()).toContain('post:1');
  });

  it('is signed over its bytes, with their spacing and byte-order mark', async () => {
    expect((await raw('\ufeff{ "events" : [\r\n{"type":"post","id":2,"later_field":"é"}]}\n')).status).toBe(202);
    expect(await purged()).toContain('post:2');
  });

  it('may be absent, as a connection test', async () => {
    expect((await sidecar.events([])).status).toBe(202);
    expect(await purged()).toEqual([]);
  });

  it('of an unknown type purges the site, which covers the events beside it, and says so', async () => {
    const response = await sidecar.events([post(3), { type: 'hologram', id: 1 }]);
    expect(await response.json()).toMatchObject({ accepted: 2, ignored: [{ field: 'events[1].type' }] });
    expect(await purged()).toEqual(['site']);
    expect((await sidecar.log())[0].causes).toEqual(expect.arrayContaining(['post:3', 'unknown:hologram']));
    expect((await sidecar.log('?outcome=notice'))[0].message).toContain('"hologram"');
  });

  it("loses only the URLs that are not the site's", async () => {
    const urls = ['https://example.com/a.png', 'https://other.example/b.png', 'nonsense'];
    const { ignored } = await (await sidecar.events([{ type: 'purge', tags: ['kept'], urls }])).json();
    expect(ignored.map(({ reason }) => reason)).toEqual([
      expect.stringContaining("not this site's"),
      expect.stringContaining('absolute'),
    ]);
    expect([await purged(), edge.urls()]).toEqual([['any', 'kept'], ['https://example.com/a.png']]);
  });
});

describe('a refused request changes nothing', () => {
  const body = JSON.stringify({ events: [post(9)] });
  const now = () => Math.floor(Date.now() / 1000);
  const nested = (depth) => `{"events":[{"type":"post","id":9,"x":${'['.repeat(depth)}${']'.repeat(depth)}}]}`;

  it.each([
    ['no signature', () => raw(body, {}), 401, /X-Signature/],
    ['the admin token', () => raw(body, { authorization: `Bearer ${ADMIN_TOKEN}` }), 401, /X-Signature/],
    ['another secret', () => sidecar.events([post(9)], { secret: 'x'.repeat(32) }), 401, /secret/],
    ['a changed body', () => raw(`${body} `, signedHeaders(PATH, body)), 401, /does not match/],
    ["another route's signature", () => raw(body, signedHeaders('/api/v1/purge', body)), 401, /does not match/],
    ['an old timestamp', () => sidecar.events([post(9)], { timestamp: now() - 320 }), 401, /clock/],
    ['a future timestamp', () => sidecar.events([post(9)], { timestamp: now() + 320 }), 401, /clock/],
    ['broken JSON', () => raw('{"events":['), 400, /^body: is not valid JSON/],
    ['no body', () => raw(''), 400, /^body: /],
    ['null', () => raw('null'), 400, /^body: /],
    ['bytes that are not UTF-8', () => raw(Buffer.from([0x22, 0xff, 0x22])), 400, /UTF-8/],
    ['no events', () => raw('{}'), 400, /^events: /],
    ['an event without a type', () => sidecar.events([post(9), { id: 1 }]), 400, /^events\[1\]\.type: /],
    ['a bad id beside a good one', () => sidecar.events([post(9), post('12x')]), 400, /^events\[1\]\.id: /],
    ['no id', () => sidecar.events([{ type: 'post' }]), 400, /^events\[0\]\.id: .*expected number, received undefined/],
    ['a negative id', () => sidecar.events([post(-1)]), 400, /^events\[0\]\.id: /],
    ['too many events', () => sidecar.events(Array(5001).fill(post(9))), 400, /^events: .*5000/],
    ['deep nesting', () => raw(nested(200_000)), 400, /nested more than 16/],
    [
      'another tag prefix',
      () => sidecar.signed(PATH, { events: [post(9)], prefix: 'shop' }),
      400,
      /^prefix: .*TAG_PREFIX/,
    ],
    ['over 1 MiB', () => raw(body + ' '.repeat(1024 * 1024)), 413, /1048576/],
  ])('%s', async (_name, send, status, message) => {
    const response = await send();
    expect([response.status, (await response.json()).error]).toEqual([status, expect.stringMatching(message)]);
    expect(await purged()).toEqual([]);
  });

  it('a reused nonce, also when both arrive at once among other requests', async () => {
    const nonce = 'ab'.repeat(16);
    const statuses = await Promise.all(
      [{ nonce }, { nonce }, {}, { nonce }, {}].map(
        async (options, index) => (await sidecar.events([post(100 + index)], options)).status,
      ),
    );
    expect(statuses.toSorted()).toEqual([202, 202, 202, 409, 409]);
    expect((await sidecar.events([post(200)], { nonce, timestamp: now() - 5 })).status).toBe(409);
    const expected = statuses.flatMap((status, index) => (status === 202 ? [`post:${100 + index}`] : []));
    expect((await purged()).filter((tag) => /^post:\d+$/.test(tag)).toSorted()).toEqual(expected);
  });
});

it('keeps secrets out of its log', () => {
  expect(sidecar.output()).toContain('Purged');
  for (const secret of [WEBHOOK_SECRET, PREVIOUS, ADMIN_TOKEN, edge.env.EDGE_SECRET])
    expect(sidecar.output()).not.toContain(secret);
});
