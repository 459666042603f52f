import type { Lane } from '../lane/lane.ts';

/** A timer for each lane, set for the earliest time that was asked for. */
export class Alarms {
  readonly #ring: (lane: Lane) => void;
  readonly #timers = new Map<Lane, { at: number; timer: NodeJS.Timeout }>();

  constructor(ring: (lane: Lane) => void) {
    this.#ring = ring;
  }

  set(lane: Lane, inMs: number): void {
    const at = performance.now() + inMs;
    const earlier = this.#timers.get(lane);
    if (earlier && earlier.at <= at) return;
    clearTimeout(earlier?.timer);
    const ring = (): void => {
      this.#timers.delete(lane);
      this.#ring(lane);
    };
    if (inMs > 0) this.#timers.set(lane, { at, timer: setTimeout(ring, inMs) });
    else ring();
  }

  clear(): void {
    for (const { timer } of this.#timers.values()) clearTimeout(timer);
    this.#timers.clear();
  }
}
