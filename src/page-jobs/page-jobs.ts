import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, Queue, Worker } from 'bullmq';
import type { Logger } from 'pino';
import type { SiteConfig } from '../config/config.ts';
import type { ExplainParts } from '../pages/explain.ts';
import type { RedisClient } from '../redis/connect.ts';
import { type Store, StoreUnavailable } from '../redis/store.ts';
import { Evictions } from './evictions.ts';
import { PageWork } from './page-work.ts';
import { LEASE_MS, type Task } from './tasks.ts';

const TICK_MS = 1000;
const CLOSE_MS = 1000;
/** For all sites together, on each sidecar. */
const CONCURRENCY = 20;

interface PageJob extends Task {
  site: string;
  lease: string;
}

/**
 * Has each page fetched by a BullMQ job. These have a queue, a worker and a clock of their own, and nothing in the
 * dispatcher waits for them, so they never delay a purge. Until there is a job, they hold no connection.
 */
export class PageJobs {
  readonly work: PageWork;
  readonly #sites: ReadonlyMap<string, SiteConfig>;
  readonly #evictions: Evictions;
  readonly #options: { connection: RedisClient; prefix: string; skipVersionCheck: true };
  readonly #log: Logger;
  readonly #stop = new AbortController();
  readonly #tending = new Map<SiteConfig, Promise<void>>();
  #queue: Queue<PageJob, string> | undefined;
  #worker: Worker<PageJob, string> | undefined;

  constructor(store: Store, connection: RedisClient, parts: ExplainParts, log: Logger) {
    this.work = new PageWork(store, parts);
    this.#sites = new Map(parts.config.sites.map((site) => [site.name, site]));
    this.#evictions = new Evictions(store, parts);
    this.#options = { connection, prefix: store.key('bull'), skipVersionCheck: true };
    this.#log = log;

    parts.dispatcher.events.on('confirmed', ({ site, record, at, due }) => {
      if (!site.warm && !(site.verifyPerHour > 0)) return;
      this.#quietly(this.#evictions.note(site, record, at, due).then(() => this.tend(site)));
    });
  }

  get queue(): Queue<PageJob, string> {
    this.#queue ??= new Queue<PageJob, string>('pages', {
      ...this.#options,
      streams: { events: { maxLen: 200 } },
      defaultJobOptions: { removeOnComplete: { count: 200 }, removeOnFail: { count: 200 } },
    }).on('error', (error) => this.#log.debug(`BullMQ: ${error.message}`));
    return this.#queue;
  }

  async start(): Promise<void> {
    const { signal } = this.#stop;
    while (await sleep(TICK_MS, true, { signal }).catch(() => false)) await this.#quietly(this.#tick());
  }

  /** Follows up the site's confirmed purges, and starts as many jobs as it may have. */
  tend(site: SiteConfig): void {
    if (this.#tending.has(site) || this.#stop.signal.aborted) return;
    const tending = async (): Promise<void> => {
      const evicted = await this.#evictions.take(site);
      if (evicted) await this.work.followUp(site, evicted);
      await this.#startJobs(site);
    };
    this.#tending.set(
      site,
      this.#quietly(tending()).finally(() => this.#tending.delete(site)),
    );
  }

  /** The tasks of the jobs that are under way go back to wait. */
  async stop(): Promise<void> {
    this.#stop.abort();
    const closed = Promise.allSettled([...this.#tending.values(), this.#worker?.close(), this.#queue?.close()]);
    await Promise.race([closed, sleep(CLOSE_MS, null, { ref: false })]);
  }

  async #tick(): Promise<void> {
    for (const site of this.#sites.values()) if (site.verifyPerHour > 0) await this.work.sample(site);
    for (const name of await this.work.tasks.busySites()) {
      const site = this.#sites.get(name);
      if (site) this.tend(site);
    }
  }

  async #startJobs(site: SiteConfig): Promise<void> {
    while (!this.#stop.signal.aborted) {
      const task = await this.work.tasks.lease(site);
      if (!task) return;
      this.#worker ??= new Worker<PageJob, string>(this.queue.name, (job) => this.#run(job), {
        ...this.#options,
        concurrency: CONCURRENCY,
        // Its task is given to a new job when its lease ends.
        maxStalledCount: 0,
      }).on('error', (error) => this.#log.debug(`BullMQ: ${error.message}`));
      await this.queue.add(`${task.kind} ${task.url}`, { site: site.name, ...task });
    }
  }

  async #run({ data: { site: name, lease, ...task } }: Job<PageJob>): Promise<string> {
    const { tasks } = this.work;
    const site = this.#sites.get(name);
    if (!site || !(await tasks.renew(site, lease))) return 'Its task has gone to another job.';
    const renewal = setInterval(() => this.#quietly(tasks.renew(site, lease)), LEASE_MS / 3);
    const ended = new AbortController();
    const end = (): void => ended.abort();
    this.#stop.signal.addEventListener('abort', end);
    try {
      const outcome = await this.work.perform(site, task, ended.signal);
      await tasks.finish(site, lease);
      this.#quietly(this.#startJobs(site));
      return outcome;
    } catch (error) {
      if (ended.signal.aborted) await tasks.renew(site, lease, 0);
      else if (!(error instanceof StoreUnavailable)) await this.#giveUp(site, task, lease, error as Error);
      throw error;
    } finally {
      clearInterval(renewal);
      this.#stop.signal.removeEventListener('abort', end);
    }
  }

  /** An error of the sidecar's own would only come again, and a run must not wait for it for ever. */
  async #giveUp(site: SiteConfig, { kind, run, url }: Task, lease: string, error: Error): Promise<void> {
    const { runs, tasks } = this.work;
    this.#log.error({ err: error, site: site.name, url }, 'A job on a page failed');
    const reason = `The sidecar met an error of its own (${error.message})`;
    if (run && kind.endsWith('-site')) await runs.noteListed(run, 0, [reason]);
    else if (run) await runs.note(run, { url, verdict: kind === 'warm' ? 'failed' : 'unjudged', reason });
    await tasks.finish(site, lease);
  }

  /** Trouble with Redis is reported once, by the housekeeping. */
  async #quietly(work: Promise<unknown>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (!(error instanceof StoreUnavailable)) this.#log.error({ err: error }, 'The work on pages failed');
    }
  }
}
