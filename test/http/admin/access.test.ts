import { beforeAll, describe, expect, it } from 'vitest';
import { bearer, signIn } from '../../support/session.ts';
import { ADMIN_TOKEN, type Sidecar, signedHeaders, startSidecar } from '../../support/sidecar.ts';

let sidecar: Sidecar;
beforeAll(async () => {
  sidecar = await startSidecar({ TRUSTED_PROXIES: '127.0.0.1', LOG_LEVEL: 'debug' });
});

const get = (path, headers = {}) => fetch(sidecar.url + path, { headers });
const post = (path, headers, body = '{"tags":["a"]}') => fetch(sidecar.url + path, { method: 'POST', headers, body });
const from = (address) => ({ 'x-forwarded-for': address });

describe.each([
  '/dashboard',
  '/dashboard/activity?range=hour',
  '/dashboard/queues',
  '/dashboard/queues/api/queues',
  '/dashboard/queues/static/images/logo.svg',
  '/metrics',
  '/api/v1/status',
  '/api/v1/purges',
])('%s', (path) => {
  it('takes the token or a session, and nothing else', async () => {
    const { cookie } = await signIn(sidecar.url);
    const credentials = [bearer(), { cookie: `a=b; ${cookie}` }, {}, bearer('wrong'), { cookie: `${cookie}x` }];
    const responses = await Promise.all(credentials.map((headers) => get(path, headers)));
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 401, 401, 401]);
    expect(responses[1].headers.get('cache-control')).toMatch(/no-store|max-age=0/);
  });
});

describe('a session', () => {
  it('has a cookie that scripts cannot read, and that is Secure behind an HTTPS proxy', async () => {
    const cookieOf = async (headers) => (await post('/dashboard/session', headers)).headers.get('set-cookie');
    expect(await cookieOf(bearer())).toMatch(/^purge_sidecar_session=.+; HttpOnly; SameSite=Lax$/);
    const https = { 'x-forwarded-proto': 'https' };
    expect(await cookieOf({ ...bearer(), ...https })).toMatch(
      /^__Host-purge_sidecar_session=.+; Path=\/;.+; Secure(;|$)/,
    );
    expect((await post('/api/v1/purge', { ...(await signIn(sidecar.url, https)), ...https })).status).toBe(202);
  });

  it.each(['/api/v1/purge', '/api/v1/targets/default/dry-run/retry'])('needs its CSRF token for %s', async (path) => {
    const [session, other] = [await signIn(sidecar.url), await signIn(sidecar.url)];
    expect((await post(path, { cookie: session.cookie })).status).toBe(403);
    expect((await post(path, { ...other, cookie: session.cookie })).status).toBe(403);
    expect((await post(path, { ...session, 'sec-fetch-site': 'same-site' })).status).toBe(403);
    expect((await post(path, { ...bearer(), 'sec-fetch-site': 'cross-site' })).status).toBe(403);
    expect((await post(path, { ...session, 'sec-fetch-site': 'same-origin' })).ok).toBe(true);
  });

  it('cannot prolong itself or report changes', async () => {
    const session = await signIn(sidecar.url);
    expect((await post('/dashboard/session', session)).status).toBe(401);
    expect((await post('/api/v1/events', session, '{"events":[]}')).status).toBe(401);
  });

  it('acts on a queue only from its own origin, and only to pause, resume or retry', async () => {
    const { cookie } = await signIn(sidecar.url);
    const put = async (action, headers) =>
      (await fetch(`${sidecar.url}/dashboard/queues/api/queues/default.dry-run/${action}`, { method: 'PUT', headers }))
        .status;
    expect(await put('resume', {})).toBe(401);
    expect(await put('resume', { cookie, 'sec-fetch-site': 'same-site' })).toBe(403);
    for (const action of ['empty', 'obliterate', 'clean/failed', 'retry/completed', 'obliterate?/retry']) {
      expect(await put(action, { cookie }), action).toBe(405);
    }
    expect(await put('resume', { cookie })).toBe(200);
  });

  it('ends on sign-out, even for a copy of its cookie', async () => {
    const session = await signIn(sidecar.url);
    const signOut = (headers) => fetch(`${sidecar.url}/dashboard/session`, { method: 'DELETE', headers });
    expect((await signOut({ cookie: session.cookie })).status).toBe(403);
    expect((await signOut(session)).headers.get('set-cookie')).toContain('Max-Age=0');
    expect((await get('/api/v1/status', session)).status).toBe(401);
  });
});

describe('wrong tokens', () => {
  it('shut that address out of every token check, and out of nothing else', async () => {
    const session = await signIn(sidecar.url);
    const guesser = from('192.0.2.1');
    const guesses = await Promise.all(
      Array.from({ length: 60 }, (_, guess) =>
        (guess % 2 ? get : post)(guess % 2 ? '/metrics' : '/dashboard/session', {
          ...bearer(`guess-${guess}`),
          ...guesser,
        }),
      ),
    );
    expect(guesses.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), ...Array(50).fill(429)]);

    const right = await get('/api/v1/status', { ...bearer(), ...guesser });
    expect([right.status, Number(right.headers.get('retry-after')) > 0]).toEqual([429, true]);
    expect((await get('/api/v1/status', { ...bearer(), ...from('192.0.2.2') })).status).toBe(200);
    expect((await post('/api/v1/purge', { ...session, ...guesser })).status).toBe(202);
    for (const [path, body] of [
      ['/api/v1/events', '{"events":[]}'],
      ['/api/v1/purge', '{"tags":["a"]}'],
    ]) {
      expect((await post(path, { ...signedHeaders(path, body), ...guesser }, body)).status).toBe(202);
    }
    for (const secret of [ADMIN_TOKEN, 'guess-1', session.cookie.split('=')[1]]) {
      expect(sidecar.output()).not.toContain(secret);
    }
  });

  it('count once if they are the same, as from a scraper with an old token', async () => {
    const scraper = from('192.0.2.3');
    for (let scrape = 0; scrape < 20; scrape++) {
      expect((await get('/metrics', { ...bearer('old'), ...scraper })).status).toBe(401);
    }
    expect((await get('/metrics', { ...bearer(), ...scraper })).status).toBe(200);
  });

  it("are counted by the socket's address unless it is a trusted proxy's", async () => {
    const { url } = await startSidecar();
    const headers = { ...bearer(), 'x-forwarded-proto': 'https' };
    const signedIn = await fetch(`${url}/dashboard/session`, { method: 'POST', headers });
    expect(signedIn.headers.get('set-cookie')).not.toContain('Secure');
    const guess = (n) => fetch(`${url}/metrics`, { headers: { ...bearer(`guess-${n}`), ...from(`192.0.2.${n}`) } });
    for (let n = 0; n < 10; n++) await guess(n);
    expect((await guess(10)).status).toBe(429);
  });
});
