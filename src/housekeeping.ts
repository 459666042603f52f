import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Services } from './http/services.ts';
import { StoreUnavailable } from './redis/store.ts';
import { markRedisUsed } from './redis/use-marker.ts';

const INTERVAL_MS = 1000;

/** The work that no request sets off. It is also the one place that logs Redis going and coming. */
export class Housekeeping {
  readonly #services: Services;
  readonly #log: Logger;
  readonly #stop = new AbortController();
  #resumed = false;
  #lastFault: string | undefined;
  #running: Promise<void> | undefined;

  constructor(services: Services, log: Logger) {
    this.#services = services;
    this.#log = log;
  }

  /** Returns the fault, if there was one. */
  async runOnce(): Promise<Error | undefined> {
    const { dispatcher, audit, contacts, history } = this.#services;
    try {
      if (!this.#resumed) await this.#resume();
      await dispatcher.sweep();
      await audit.dropExpired();
      await Promise.all([contacts.save(), history.save()]);
      // Last, since a Redis that is full or short of replicas can do all of the above.
      await dispatcher.checkReady();
      return undefined;
    } catch (error) {
      return error as Error;
    }
  }

  start(): void {
    const { signal } = this.#stop;
    this.#running = (async () => {
      while (await sleep(INTERVAL_MS, true, { signal }).catch(() => false)) this.report(await this.runOnce());
    })();
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }

  /** Logs a fault once, and once more when it has passed. */
  report(fault: Error | undefined): void {
    if (fault?.message === this.#lastFault) return;
    this.#lastFault = fault?.message;
    if (!fault) this.#log.info('Redis is working again');
    else if (fault instanceof StoreUnavailable)
      this.#log.error(`${fault.message}. Changes are refused with 503 meanwhile.`);
    else this.#log.error({ err: fault }, 'Housekeeping failed');
  }

  async #resume(): Promise<void> {
    const { config, dispatcher } = this.#services;
    await dispatcher.resume();
    this.#resumed = true;
    try {
      markRedisUsed(config.dataDir);
    } catch (error) {
      this.#log.warn(
        `DATA_DIR is not writable, so a Redis that is emptied while the sidecar is down will go unnoticed: ${(error as Error).message}`,
      );
    }
  }
}
