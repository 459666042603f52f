import { describe, expect, test } from 'vitest';
import { OUTBOX, SITE_PURGE, useSite } from './support/site.ts';

const site = useSite();
const purge = (...tags: string[]) => site.wp.php('purge_sidecar_purge_tags($args);', { args: tags });
const view = () => site.wp.request('/hello-world/');

describe('one webhook a request', () => {
  test('carries every change once, and leaves the outbox empty', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags('a');
      purge_sidecar_purge_tags('a');
      purge_sidecar_purge_urls(['/x?y=1', 'https://cdn.example/z.png']);
      purge_sidecar_purge_everything();`);
    expect(site.sidecar.attempts).toEqual([
      {
        path: '/api/v1/events',
        bytes: expect.any(Number),
        prefix: '',
        events: [
          { type: 'purge', tags: ['a'] },
          { type: 'purge', urls: [`${site.wp.url}/x?y=1`, 'https://cdn.example/z.png'] },
          SITE_PURGE,
        ],
      },
    ]);
    expect(await site.rows()).toEqual([]);
  });

  test('follows writes made in shutdown hooks and shutdown functions', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags('early');
      add_action('shutdown', fn() => purge_sidecar_purge_tags('hook'), PHP_INT_MAX);
      register_shutdown_function(fn() => purge_sidecar_purge_tags('function'));`);
    expect(site.sidecar.attempts).toHaveLength(1);
    expect(site.sidecar.tags()).toEqual(['early', 'hook', 'function']);
  });

  test('is followed by another if something writes later still', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags('early');
      register_shutdown_function(fn() => register_shutdown_function(fn() => purge_sidecar_purge_tags('late')));`);
    expect(site.sidecar.tags()).toEqual(['early', 'late']);
  });

  test('does not loop with a plugin that changes something at every HTTP request', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags('a');
      add_action('http_api_debug', fn() => purge_sidecar_purge_tags('logged'));`);
    expect(site.sidecar.tags()).toEqual(['a', 'logged', 'logged']);
  });

  test('passes through the purge_sidecar_events filter', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags('a');
      add_filter('purge_sidecar_events', fn($events) => [...$events, ['type' => 'purge', 'tags' => ['b']]]);`);
    expect(site.sidecar.tags()).toEqual(['a', 'b']);
  });

  test('is signed over the bare route when the sidecar is under a path', async () => {
    site.wp.define({ PURGE_SIDECAR_URL: ` ${site.sidecar.url}/sidecar/\n` });
    await purge('a');
    expect(site.sidecar.webhooks()).toMatchObject([{ path: '/sidecar/api/v1/events' }]);
  });

  test('survives text that is not UTF-8, and values that JSON cannot hold', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags("Caf\\xe9");
      purge_sidecar_purge_urls("/caf\\xe9");
      add_filter('purge_sidecar_events', fn($events) => [
        ...$events, ['type' => 'x', 'title' => "\\xff 😀"], ['type' => 'x', 'ratio' => INF],
      ]);`);
    expect(site.sidecar.events()).toEqual([
      { type: 'purge', tags: ['caf_e9'] },
      { type: 'purge', urls: [`${site.wp.url}/caf%E9`] },
      { type: 'x', title: '\ufffd 😀' },
      SITE_PURGE,
    ]);
  });

  test('matches the published signing vector', async () => {
    const body =
      '{"zone_id":"0123456789abcdef0123456789abcdef","idempotency_key":"purge-00000000-0000-4000-8000-000000000001",' +
      '"tags":["post:123","term:45"]}';
    const args = ['test-secret-not-for-production', '/api/v1/purge', '1700000000', '000102030405060708090a0b0c0d0e0f'];
    expect(
      await site.quietly('return PurgeSidecar\\Delivery\\Sidecar\\SidecarClient::signature(...$args);', [
        ...args,
        body,
      ]),
    ).toBe('b99a80591e447334dc62316748782a851d05b3aaf3699fb04eb012d0af28851d');
  });
});

describe('a request that ends badly', () => {
  test.each([
    ['a fatal error', 'trigger_error("Gone", E_USER_ERROR);'],
    ['exit in a shutdown hook', 'add_action("shutdown", fn() => exit);'],
  ])('still reports exactly after %s', async (_name, ending) => {
    await site.wp.cli(`purge_sidecar_purge_tags('a'); ${ending}`).exited;
    expect(site.sidecar.tags()).toEqual(['a']);
    expect(await site.rows()).toEqual([]);
  });

  test('is left alone while it runs, and purges the site once it has been killed', async () => {
    const process = site.wp.cli(`purge_sidecar_purge_tags('a'); echo 'saved'; sleep(600);`);
    await expect.poll(process.output).toContain('saved');
    await purge('other');
    expect(site.sidecar.tags()).toEqual(['other']);

    await process.stop('SIGKILL');
    await site.ageRows(60);
    await site.endBackoff();
    await view();
    expect(site.sidecar.tags()).toEqual(['other', 'site']);
    expect(await site.rows()).toEqual([]);
  });

  test('loses nothing when it was only slow, and was taken for dead', async () => {
    const process = site.wp.cli(`purge_sidecar_purge_tags('a'); echo 'saved'; fgets(fopen('php://stdin', 'r'));`);
    await expect.poll(process.output).toContain('saved');
    await site.ageRows(60);
    await purge('other');
    process.child.stdin.end('\n');
    await process.exited;
    expect(site.sidecar.tags()).toEqual(['other', 'site', 'a']);
  });

  test('purges the site when a hook throws while changes are gathered', async () => {
    await site.wp.php(`
      purge_sidecar_purge_tags('a');
      add_action('purge_sidecar_flush_changes', function () { throw new Exception('Broken hook'); });`);
    expect(site.sidecar.tags()).toEqual(['a', 'site']);
    expect(site.takeErrors()).toContain('Purge Sidecar: Broken hook');
  });
});

describe('a long request', () => {
  test('sends in bulk chunks as it goes, with flat memory', async () => {
    const memory = await site.wp.php(`
      for ($n = 1; $n <= 20000; $n++) {
        purge_sidecar_purge_tags("n:$n");
        if ($n % 5000 === 0) $memory[] = memory_get_usage();
      }
      return $memory;`);
    expect(new Set(site.sidecar.tags()).size).toBe(20_000);
    expect(site.sidecar.webhooks().length).toBeGreaterThan(20);
    expect(site.sidecar.webhooks().every(({ bulk }) => bulk)).toBe(true);
    expect(memory.at(-1) - memory[0]).toBeLessThan(500_000);
  });

  test('sends on demand, but never ahead of an open transaction', async () => {
    const sent = await site.wp.php(`
      purge_sidecar_purge_tags('before');
      purge_sidecar_send_now();
      $sent[] = did_action('http_api_debug');
      $wpdb->query('START TRANSACTION');
      purge_sidecar_purge_tags('inside');
      purge_sidecar_send_now();
      $sent[] = did_action('http_api_debug');
      $wpdb->query('COMMIT');
      return $sent;`);
    expect(sent).toEqual([1, 1]);
    expect(site.sidecar.tags()).toEqual(['before', 'inside']);
  });
});

describe('the table', () => {
  test('is made again when it is missing, and leaves insert_id alone', async () => {
    const insertId = await site.wp.php(`
      $wpdb->query('DROP TABLE ${OUTBOX}');
      $wpdb->insert_id = 77;
      purge_sidecar_purge_tags('a');
      return $wpdb->insert_id;`);
    expect(insertId).toBe(77);
    expect(site.sidecar.tags()).toEqual(['a']);
    expect(await site.rows()).toEqual([]);
  });

  test('is bypassed when it is broken, and a site purge covers what could not be sent either', async () => {
    await site.quietly(`$wpdb->query('ALTER TABLE ${OUTBOX} DROP payload');`);
    await purge('direct');
    site.sidecar.fault = () => 'reset';
    await purge('unsent');
    site.sidecar.fault = () => undefined;
    await site.endBackoff();
    await view();
    expect(site.sidecar.tags()).toEqual(['direct', 'site']);
  });

  test('is left untouched if a newer plugin wrote it', async () => {
    await site.quietly(`
      $wpdb->insert('${OUTBOX}', ['kind' => 'edits', 'items' => 1, 'payload' => 'new form', 'created_at' => 1]);
      update_option('purge_sidecar_connection', ['format' => 2]);`);
    await purge('a');
    await view();
    expect(site.sidecar.attempts).toMatchObject([{ events: [{ tags: ['a'] }] }]);
    expect(await site.rows()).toMatchObject([{ payload: 'new form' }]);
    expect(await site.connection()).toEqual({ format: 2 });
    const page = await site.wp.request('/wp-admin/options-general.php?page=purge-sidecar', {
      headers: { cookie: (await site.wp.login()).cookie },
    });
    expect(await page.text()).toContain('a newer version of the plugin');
  });

  test('costs an idle page view no query and no request', async () => {
    site.wp.addMuPlugin(
      'log-own-queries',
      `isset($_GET['log']) && add_filter('query', function ($sql) {
        error_log(preg_match('/purge_sidecar_(outbox|connection|settings)/', $sql) ? $sql : 'other query');
        return $sql;
      });`,
    );
    await site.wp.request('/hello-world/?log');
    const log = site.takeErrors();
    expect(log).toContain('other query');
    expect(log).not.toContain('purge_sidecar');
    expect(site.sidecar.attempts).toEqual([]);
  });
});
