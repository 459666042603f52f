// The day's clock. After a write it keeps real time until the sidecar has nothing left to do, and otherwise it jumps.
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 100;

export class Clock {
  readonly #isBusy: () => Promise<boolean>;
  /** Real time less the day's time, while the two run together. */
  #offset: number | undefined;

  constructor(isBusy: () => Promise<boolean>) {
    this.#isBusy = isBusy;
  }

  keepRealTimeFrom(at: number): void {
    this.#offset = performance.now() - at;
  }

  async advanceTo(at: number): Promise<void> {
    // Work is briefly in no queue as it passes from one to the next, so one idle answer is not enough.
    let wasIdle = false;
    while (this.#offset !== undefined) {
      const leftMs = at + this.#offset - performance.now();
      if (leftMs < 2 * POLL_MS) return sleep(Math.max(leftMs, 0));
      await sleep(POLL_MS);
      const isIdle = !(await this.#isBusy());
      if (isIdle && wasIdle) this.#offset = undefined;
      wasIdle = isIdle;
    }
  }
}
