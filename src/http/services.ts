import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { FastifyBaseLogger, FastifyInstance } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { AuditLog } from '../audit/audit-log.ts';
import type { Config } from '../config/config.ts';
import type { Dispatcher } from '../dispatcher/dispatcher.ts';
import type { Checks } from '../health/checks.ts';
import type { Contacts } from '../health/contact.ts';
import type { History } from '../history/history.ts';
import type { Metrics } from '../metrics/metrics.ts';
import type { PageIndex } from '../page-index/page-index.ts';
import type { PageJobs } from '../page-jobs/page-jobs.ts';
import type { Fetcher } from '../pages/fetcher.ts';
import type { Ownership } from '../purge/ownership.ts';
import type { AdminAccess } from './admin/access.ts';

/** What routes are built on. */
export interface Services {
  config: Config;
  dispatcher: Dispatcher;
  audit: AuditLog;
  pageIndex: PageIndex;
  ownership: Ownership;
  access: AdminAccess;
  metrics: Metrics;
  contacts: Contacts;
  history: History;
  fetcher: Fetcher;
  checks: Checks;
  pageJobs: PageJobs;
}

export type App = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, ZodTypeProvider>;
