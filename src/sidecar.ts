// Puts the parts together. server.ts makes a process of them.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { AuditLog } from './audit/audit-log.ts';
import type { Config } from './config/config.ts';
import { ConfigError } from './config/error.ts';
import { dashboardRoutes } from './dashboard/routes.ts';
import { NewerFormat } from './dispatcher/accept/recorder.ts';
import { Dispatcher } from './dispatcher/dispatcher.ts';
import { Checks } from './health/checks.ts';
import { Contacts } from './health/contact.ts';
import { History } from './history/history.ts';
import { Housekeeping } from './housekeeping.ts';
import { AdminAccess } from './http/admin/access.ts';
import { buildApp } from './http/app.ts';
import type { App, Services } from './http/services.ts';
import { Metrics } from './metrics/metrics.ts';
import { PageIndex } from './page-index/page-index.ts';
import { PageJobs } from './page-jobs/page-jobs.ts';
import { Fetcher } from './pages/fetcher.ts';
import { Ownership } from './purge/ownership.ts';
import { connectRedis, type RedisClient } from './redis/connect.ts';
import { Store } from './redis/store.ts';
import { hasUsedRedis } from './redis/use-marker.ts';

/** How long a start waits for Redis before it goes on without, refusing changes until Redis is there. */
const REDIS_WAIT_MS = 3000;
const REQUEST_GRACE_MS = 3000;
const BAD_CREDENTIALS = /WRONGPASS|NOAUTH|NOPERM|invalid password/;

export interface Sidecar extends Services {
  app: App;
  /** Finishes what is under way. Work that is still waiting stays in Redis. */
  stop(): Promise<void>;
}

export async function createSidecar(config: Config, redisUrl: string, log: Logger): Promise<Sidecar> {
  const redis = { ...config.redis, url: redisUrl };
  const general = connectRedis(redis, 'prompt');
  const ingest = connectRedis(redis, 'prompt');
  const jobConnection = connectRedis(redis, 'patient');
  const store = new Store(general, redis.prefix);
  const ingestStore = new Store(ingest, redis.prefix);
  // The same fault reaches the stores, which report it.
  jobConnection.on('error', () => undefined);

  const audit = new AuditLog(store, config.audit, log);
  const pageIndex = new PageIndex(store, config.pageIndex);
  const ownership = new Ownership(config.sites);
  const usedBefore = hasUsedRedis(config.dataDir);
  const dispatcher = new Dispatcher(config, {
    store,
    ingestStore,
    jobConnection,
    audit,
    pageIndex,
    ownership,
    usedBefore,
    log,
  });
  const access = new AdminAccess(config.adminToken, store);
  const contacts = new Contacts(store);
  const history = new History(store, config.audit);
  const fetcher = new Fetcher(store, ownership);
  const checks = new Checks(store);
  const parts = { config, dispatcher, audit, pageIndex, ownership, access, contacts, history, fetcher, checks };
  const pageJobs = new PageJobs(store, jobConnection, parts, log);
  const services = { ...parts, pageJobs, metrics: new Metrics(parts, pageJobs.work) };
  const housekeeping = new Housekeeping(services, log);
  const app = await buildApp(services, log, [dashboardRoutes]);

  async function stop(): Promise<void> {
    const cutOff = setTimeout(() => app.server.closeAllConnections(), REQUEST_GRACE_MS);
    await app.close();
    clearTimeout(cutOff);
    await Promise.all([housekeeping.stop(), dispatcher.stop(), pageJobs.stop(), contacts.save(), history.save()]);
    for (const client of [general, ingest, jobConnection]) client.disconnect();
  }

  await untilReady([general, ingest]);
  const fault = await housekeeping.runOnce();
  if (fault && (fault instanceof NewerFormat || BAD_CREDENTIALS.test(fault.message))) {
    await stop();
    throw new ConfigError(`REDIS_URL: ${fault.message}`);
  }
  housekeeping.report(fault);
  housekeeping.start();
  pageJobs.start();
  return { ...services, app, stop };
}

async function untilReady(clients: readonly RedisClient[]): Promise<void> {
  const deadline = performance.now() + REDIS_WAIT_MS;
  while (clients.some(({ status }) => status !== 'ready') && performance.now() < deadline) await sleep(10);
}
