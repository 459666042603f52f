// A WordPress that reports to a stand-in for the sidecar, which can fail in ways that the real one cannot be made to.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { type Fault, signatureOf } from '../../support/receiver.ts';
import { WEBHOOK_SECRET } from '../../support/sidecar.ts';
import { startWordPress, type WordPressOptions } from '../../support/wordpress.ts';

export const SITE_PURGE = { type: 'purge', tags: ['site'] };
export const OUTBOX = 'wp_purge_sidecar_outbox';

async function startStandIn() {
  const nonces = new Set();
  const server = createServer(async (request, response) => {
    const raw = await buffer(request);
    const answer = (status: number, body: unknown = {}, headers = {}) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
    const path = request.url.slice(request.url.indexOf('/api/v1/'));
    const { 'x-timestamp': timestamp, 'x-nonce': nonce, 'x-signature': signature } = request.headers;
    const webhook = { path: request.url, bytes: raw.length, ...JSON.parse(`${raw}`) };
    standIn.attempts.push(webhook);
    if (signature !== signatureOf(WEBHOOK_SECRET, path, timestamp, nonce, raw)) {
      return answer(401, { error: 'X-Signature does not match' });
    }
    if (!/^[0-9a-f]{32}$/.test(`${nonce}`) || nonces.has(nonce)) return answer(409, { error: 'nonce' });
    nonces.add(nonce);

    // As version 0.1.0 answers.
    if (path.startsWith('/api/v1/site/')) return answer(404, { error: 'There is no such route' });

    const fault = await standIn.fault(webhook);
    if (fault === 'hang') return;
    if (typeof fault === 'string') return request.socket.resetAndDestroy();
    if (fault) return answer(fault.status, fault.body, fault.headers);
    standIn.accepted.push(webhook);
    const accepted = (webhook.events ?? webhook.renders)?.length ?? 1;
    const problems = webhook.site && standIn.problems;
    return answer(202, { accepted, ignored: [], report_renders: standIn.reportRenders, problems });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve).unref());

  const fresh = () => ({
    attempts: [],
    accepted: [],
    reportRenders: false,
    problems: [],
    fault: (_webhook): Fault | undefined | Promise<Fault | undefined> => undefined,
  });
  const standIn = {
    ...fresh(),
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The accepted requests that carried events. */
    webhooks: () => standIn.accepted.filter(({ events }) => events?.length),
    /** Without what they say for people to read. */
    events: () => standIn.webhooks().flatMap(({ events }) => events.map(({ about: _about, ...event }) => event)),
    tags: () => standIn.events().flatMap(({ tags }) => tags ?? []),
    renders: () => standIn.accepted.flatMap(({ renders }) => renders ?? []),
    reset: () => Object.assign(standIn, fresh()),
  };
  return standIn;
}

async function startSite(options: WordPressOptions) {
  const sidecar = await startStandIn();
  const constants = { PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET, ...options.constants };
  const wp = await startWordPress({ ...options, constants });

  /** Runs PHP with delivery stopped, so that looking changes nothing. */
  const quietly = (code: string, args = {}) =>
    wp.php(`(fn() => $this->isStopped = true)->call(PurgeSidecar\\Plugin::schedule()); ${code}`, { args });
  const setConnection = (state: object) =>
    quietly(
      `$name = 'purge_sidecar_connection';
      PurgeSidecar\\Settings\\StoredOptions::set($name, $args + PurgeSidecar\\Settings\\StoredOptions::get($name));`,
      state,
    );
  const connection = () => quietly(`return PurgeSidecar\\Settings\\StoredOptions::get('purge_sidecar_connection');`);
  return {
    wp,
    sidecar,
    constants,
    quietly,
    connection,
    setConnection,
    rows: () => quietly(`return $wpdb->get_results('SELECT kind, items, payload FROM ${OUTBOX} ORDER BY id');`),
    /** As if the wait for the next try had passed, or as if it were far from over. */
    endBackoff: () => setConnection({ check_at: 0 }),
    prolongBackoff: () => setConnection({ check_at: Math.floor(Date.now() / 1000) + 110 }),
    ageRows: (seconds: number) => quietly(`$wpdb->query('UPDATE ${OUTBOX} SET created_at = created_at - ${seconds}');`),
  };
}

/** One site for a test file. Each test starts connected, with an empty outbox, and must leave no PHP warning. */
export function useSite(options: WordPressOptions = {}) {
  const site = {} as Awaited<ReturnType<typeof startSite>> & { takeErrors(): string };
  let seen = 0;
  site.takeErrors = () => {
    const log = site.wp.errorLog();
    const errors = log.slice(seen);
    seen = log.length;
    return errors;
  };

  beforeAll(async () => {
    Object.assign(site, await startSite(options));
    return site.wp.stop;
  });
  beforeEach(async () => {
    site.sidecar.reset();
    site.wp.define(site.constants);
    await site.quietly(`
      $wpdb->query('DROP TABLE IF EXISTS ${OUTBOX}');
      delete_site_option('purge_sidecar_connection');`);
    await site.wp.php('');
    await expect.poll(async () => (await site.connection()).report_renders).toBe(false);
    await site.prolongBackoff();
    site.sidecar.reset();
  });
  afterEach(() => {
    expect(
      site
        .takeErrors()
        .split('\n')
        .filter((line) => /purge.sidecar/i.test(line)),
    ).toEqual([]);
  });
  return site;
}
