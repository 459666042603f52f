import { describe, expect, test } from 'vitest';
import { freePort } from '../support/processes.ts';
import { SITE_PURGE, useSite } from './support/site.ts';

describe('where PHP cannot end the response early', () => {
  const site = useSite();
  const purge = (...tags: string[]) =>
    site.wp.php('foreach ($args as $t) purge_sidecar_purge_tags($t);', { args: tags });
  const numbered = (count: number) => Array.from({ length: count }, (_, n) => `n:${n}`);
  async function recover() {
    site.sidecar.fault = () => undefined;
    await site.endBackoff();
    await site.wp.request('/');
  }

  test.each([
    ['a reset', 'reset', 'could not be reached'],
    ['503', { status: 503, body: { error: 'Redis is away' } }, 'Redis is away'],
    ['401', { status: 401 }, 'Check the secret'],
    ['409', { status: 409 }, 'HTTP 409'],
    ['a prefix mismatch', { status: 400, body: { error: 'is not shop', field: 'prefix' } }, 'tag prefix'],
    ['400 to everything', { status: 400 }, 'HTTP 400'],
    ['200 from another server', { status: 200 }, 'Check the URL'],
    ['202 from another server', { status: 202 }, 'Check the URL'],
    ['a redirect', { status: 307, headers: { location: '/elsewhere/api/v1/events' } }, 'redirects'],
  ])('keeps the work through %s, says why, and drains on a later page view', async (_name, fault, reason) => {
    site.sidecar.fault = () => fault;
    await purge('a', 'b');
    expect((await site.connection()).error).toContain(reason);
    expect(site.sidecar.attempts.length).toBeLessThanOrEqual(2);
    expect(new Set(site.sidecar.attempts.map(({ path }) => path))).toEqual(new Set(['/api/v1/events']));

    await recover();
    expect(site.sidecar.tags()).toEqual(['a', 'b']);
    expect(await site.rows()).toEqual([]);
    expect(await site.connection()).toMatchObject({ failures: 0, error: '' });
  });

  test('drains by itself once the real backoff has passed', async () => {
    site.sidecar.fault = () => 'reset';
    await purge('a');
    site.sidecar.fault = () => undefined;
    await expect.poll(() => site.wp.request('/').then(site.sidecar.tags), { interval: 300 }).toEqual(['a']);
  });

  test('tries at once when a constant is corrected', async () => {
    site.wp.define({ PURGE_SIDECAR_URL: `http://127.0.0.1:${await freePort()}` });
    await purge('a');
    await site.prolongBackoff();
    site.wp.define(site.constants);
    await site.wp.request('/');
    expect(site.sidecar.tags()).toEqual(['a']);
  });

  test('makes no save or view wait for a hanging sidecar during the backoff, which cron ignores', async () => {
    site.sidecar.fault = () => 'hang';
    await purge('a');
    await site.prolongBackoff();
    await purge('b');
    await site.wp.request('/');
    expect(site.sidecar.attempts).toHaveLength(1);

    site.sidecar.fault = () => undefined;
    await site.wp.php(`define('DOING_CRON', true);`);
    expect(site.sidecar.webhooks()).toHaveLength(1);
    expect(site.sidecar.tags()).toEqual(['a', 'b']);
  });

  test('a save during an outage only knocks, and takes the backlog along once that is answered', async () => {
    site.sidecar.fault = () => 'reset';
    await purge('a');
    await site.prolongBackoff();
    await site.setConnection({ was_slow: false });
    await purge('b');
    expect(site.sidecar.attempts.at(-1).events).toEqual([]);

    site.sidecar.fault = () => undefined;
    await site.setConnection({ was_slow: false });
    await purge('c');
    expect(site.sidecar.tags()).toEqual(['a', 'b', 'c']);
  });

  test('waits as Retry-After says', async () => {
    site.sidecar.fault = () => ({ status: 503, headers: { 'retry-after': '45' } });
    await purge('a');
    const { check_at, failing_since } = await site.connection();
    expect(check_at - failing_since).toBeGreaterThanOrEqual(44);
  });

  test('splits a batch that is too large, and widens nothing', async () => {
    site.sidecar.fault = ({ bytes }) => (bytes > 1000 ? { status: 413 } : undefined);
    await purge(...numbered(100));
    expect(site.sidecar.tags().sort()).toEqual(numbered(100).sort());
    expect(await site.rows()).toEqual([]);
  });

  test('replaces a refused event by a site purge and its URLs, and delivers its neighbours', async () => {
    site.sidecar.fault = ({ events }) =>
      events.some(({ type }) => type === 'bad') ? { status: 400, body: { error: 'No id' } } : undefined;
    await site.wp.php(
      `foreach ($args as $tag) purge_sidecar_purge_tags($tag);
      add_filter('purge_sidecar_events', fn($all) => [['type' => 'bad', 'urls' => ['http://a.test/f.png']], ...$all]);`,
      { args: numbered(400) },
    );
    expect(site.sidecar.tags().sort()).toEqual([...numbered(400), 'site'].sort());
    expect(site.sidecar.events().at(-1)).toEqual({ type: 'purge', urls: ['http://a.test/f.png'] });
    expect(await site.rows()).toEqual([]);
    expect((await site.connection()).warning).toContain('No id');
  });

  test('gives up splitting when every event is refused', async () => {
    site.sidecar.fault = ({ events }) => (events.some(({ tags }) => tags[0] !== 'site') ? { status: 400 } : undefined);
    await purge(...numbered(400));
    expect(site.sidecar.events()).toEqual([SITE_PURGE]);
    expect(site.sidecar.attempts.length).toBeLessThan(40);
    expect(await site.rows()).toEqual([]);
  });

  test('drains a large backlog over several views, with edits ahead of bulk work', async () => {
    site.sidecar.fault = () => 'reset';
    await purge(...numbered(5010));
    await purge('edit');
    await recover();
    await expect.poll(() => site.wp.request('/').then(site.rows)).toEqual([]);
    expect(new Set(site.sidecar.tags())).toEqual(new Set([...numbered(5010), 'edit']));
    expect(site.sidecar.tags()[0]).toBe('edit');
  });

  test('folds an overflowing outbox into a site purge, and keeps the URLs', async () => {
    site.sidecar.fault = () => 'reset';
    await site.wp.php(`purge_sidecar_purge_urls('/photo.png');`);
    await purge(...numbered(20_001));
    await site.endBackoff();
    await site.wp.request('/');
    expect((await site.rows()).length).toBeLessThan(5);

    await recover();
    await expect.poll(() => site.wp.request('/').then(site.rows)).toEqual([]);
    expect(site.sidecar.events()).toEqual([SITE_PURGE, { type: 'purge', urls: [`${site.wp.url}/photo.png`] }]);
  });

  test('loses nothing among concurrent saves while the sidecar comes and goes', async () => {
    site.sidecar.fault = () => (site.sidecar.attempts.length % 3 ? undefined : 'reset');
    await Promise.all(numbered(24).map((tag) => purge(tag)));
    await recover();
    await expect.poll(() => site.wp.request('/').then(site.rows)).toEqual([]);
    expect(new Set(site.sidecar.tags())).toEqual(new Set(numbered(24)));
  });
});

describe('under PHP-FPM', () => {
  const site = useSite({ server: 'fpm' });

  test('the response ends before the sidecar has answered', async () => {
    let answer = () => {};
    const answered = new Promise<undefined>((resolve) => {
      answer = () => resolve(undefined);
    });
    site.sidecar.fault = () => answered;
    await site.wp.php(`purge_sidecar_purge_tags('a');`);
    answer();
    await expect.poll(site.rows).toEqual([]);
    // Had the response waited, this one attempt would have timed out first.
    expect(site.sidecar.attempts).toHaveLength(1);
    expect(site.sidecar.tags()).toEqual(['a']);
  });
});
