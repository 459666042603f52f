import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { freePort, PROJECT_ROOT, run, scratchDir } from '../support/processes.ts';
import { type Receiver, startReceiver } from '../support/receiver.ts';
import { startRedis, type TestRedis } from '../support/redis.ts';
import { ADMIN_TOKEN, type Sidecar, startSidecar } from '../support/sidecar.ts';

const SHIPPED = join(PROJECT_ROOT, 'deploy/prometheus');
const LANE = 'site="default",target="worker"';
let edge: Receiver;
let redis: TestRedis;
let sidecar: Sidecar;

beforeAll(async () => {
  [edge, redis] = await Promise.all([startReceiver(), startRedis()]);
  sidecar = await startSidecar({ ...edge.env, REDIS_URL: redis.url });
});

const exposition = async () => (await sidecar.admin('/metrics')).text();
const act = (action) => sidecar.admin(`/api/v1/targets/default/worker/${action}`, {});

/** Samples by name, without the common prefix and the lane's labels. */
async function scrape() {
  const samples = (await exposition()).matchAll(/^purge_sidecar_(.+) (\S+)$/gm);
  const short = (name) => name.replace(new RegExp(`,${LANE}|${LANE},?`), '').replace('{}', '');
  return Object.fromEntries([...samples].map(([, name, value]) => [short(name), Number(value)]));
}

function promtool(args, input?) {
  const { status, stdout, stderr, error } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  expect(status, `${error ?? ''}${stdout}${stderr}`).toBe(0);
}

it('counts coalescing, batches, the backlog and confirmations', async () => {
  await act('pause');
  for (const tags of [['a', 'b'], ['b', 'c'], ['c']]) await sidecar.purge({ tags });
  const waiting = await scrape();
  expect(waiting).toMatchObject({
    items_requested_total: 5,
    'items_coalesced_total{reason="duplicate"}': 2,
    backlog_items: 3,
    'target_health{state="paused"}': 1,
    'target_health{state="ok"}': 0,
    'batches_total{outcome="done"}': 0,
  });
  expect(waiting.backlog_age_seconds).toBeGreaterThan(0);

  await sidecar.purge({ tags: ['site'] });
  // Once its window has ended, it goes first and absorbs the others.
  await sleep(2 * Number(sidecar.env.BATCH_WINDOW_MS));
  await act('resume');
  await sidecar.drained();
  edge.fault = () => (edge.attempts.length === 2 ? { status: 500 } : undefined);
  await sidecar.purge({ urls: ['https://example.com/a', 'https://example.com/b'] });
  await expect.poll(scrape).toMatchObject({
    'items_coalesced_total{reason="absorbed"}': 3,
    'items_purged_total{kind="tags"}': 1,
    'items_purged_total{kind="urls"}': 2,
    'batches_total{outcome="retrying"}': 1,
    'batches_total{outcome="done"}': 2,
    'quota_used{quota="requests an hour"}': 3,
    'quota_limit{quota="requests an hour"}': 10_000,
    confirmation_seconds_count: 2,
    backlog_items: 0,
    backlog_age_seconds: 0,
  });
  const logged = (await sidecar.log()).reduce((sum, entry) => sum + entry.latency_ms, 0);
  expect((await scrape()).confirmation_seconds_sum).toBeCloseTo(logged / 1000, 0);
});

it('counts accepted events, and refusals by route whatever the path', async () => {
  const events = [1, 2, 2].map((id) => ({ type: 'post', id }));
  await sidecar.events(events);
  await sidecar.events(events, { secret: 'not the secret' });
  for (const name of ['x', 'y']) await sidecar.admin(`/api/v1/targets/${name}/${name}/pause`, {});
  expect(await scrape()).toMatchObject({
    'events_total{site="default"}': 3,
    'refused_requests_total{route="/api/v1/events",status="401"}': 1,
    'refused_requests_total{route="/api/v1/targets/:site/:target/pause",status="404"}': 2,
  });
});

it("passes promtool's lint, and has just the metrics that the docs list", async () => {
  const text = await exposition();
  promtool(['check', 'metrics'], text);
  const docs = readFileSync(join(PROJECT_ROOT, 'docs/operations.md'), 'utf8');
  const listed = /^## Metrics$(.*?)^## /ms.exec(docs)[1].matchAll(/^\| `(\w+)`/gm);
  const served = text.matchAll(/^# TYPE purge_sidecar_(\w+)/gm);
  expect([...listed].map(([, name]) => name).sort()).toEqual([...served].map(([, name]) => name).sort());
});

it('has the process metrics that the docs name', async () => {
  const text = await exposition();
  const named = readFileSync(join(PROJECT_ROOT, 'docs/operations.md'), 'utf8').match(/(?<=`)(process|nodejs)_\w+/g);
  expect(named).toContain('nodejs_eventloop_lag_p99_seconds');
  for (const name of named) expect(text).toContain(`# TYPE ${name} `);
});

it('has alert rules that fire when they should', () => {
  promtool(['check', 'rules', '--lint-fatal', join(SHIPPED, 'alerts.yml')]);
  promtool(['test', 'rules', join(import.meta.dirname, 'alerts.test.yml')]);
});

it('gives a Prometheus with the shipped config a series for every selector in the rules', async () => {
  const folder = scratchDir('prometheus');
  const config = join(folder, 'prometheus.yml');
  cpSync(SHIPPED, folder, { recursive: true });
  writeFileSync(join(folder, 'admin-token'), `${ADMIN_TOKEN}\n`);
  const shipped = readFileSync(config, 'utf8');
  writeFileSync(config, shipped.replace('127.0.0.1:8080', new URL(sidecar.url).host).replaceAll('15s', '2s'));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [`--config.file=${config}`, `--storage.tsdb.path=${folder}/data`, `--web.listen-address=${address}`];
  const prometheus = run('prometheus', flags);
  const query = async (expr) =>
    (await (await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(expr)}`)).json()).data.result;

  await expect.poll(() => query('up == 1'), { timeout: 90_000, interval: 250 }).toHaveLength(1);
  for (const { alert, expr } of parse(readFileSync(join(SHIPPED, 'alerts.yml'), 'utf8')).groups[0].rules) {
    for (const selector of expr.match(/\b(up|purge_sidecar_\w+|process_\w+)\b({.*?})?/g)) {
      expect(await query(selector), `${alert}: ${selector}`).not.toEqual([]);
    }
  }
  await prometheus.stop();
});

it('answers while Redis is away, leaving out what it cannot know, and counts a loss of data', async () => {
  await redis.stop();
  const away = await scrape();
  expect(away).toMatchObject({ redis_up: 0, ready: 0, 'events_total{site="default"}': 3, data_losses_total: 0 });
  expect(away).not.toHaveProperty('backlog_items');
  await startRedis({ port: redis.port });
  await expect.poll(scrape).toMatchObject({ redis_up: 1, ready: 1, backlog_items: 0, data_losses_total: 1 });
});
