import type { Lane } from '../lane/lane.ts';

/** Up to this many failing lanes on one edge, each keeps to its own backoff. */
const FEW = 40;
/** Past that, their retries are spread to about seven a second in all. */
const SPACING_MS = 200;

/** Sites on one edge share its outage. They try it less often, and all again as soon as one gets through. */
export class Outages {
  readonly #failing = new Map<string, Set<Lane>>();

  /** Returns what the lane's backoff may grow to, if that is more than usual. */
  noteFailure(lane: Lane): number {
    const lanes = this.#failing.get(lane.target.account) ?? new Set();
    this.#failing.set(lane.target.account, lanes.add(lane));
    return lanes.size > FEW ? lanes.size * SPACING_MS : 0;
  }

  /** Returns the lanes that should now try again without waiting. */
  noteSuccess(lane: Lane): Lane[] {
    const lanes = this.#failing.get(lane.target.account);
    if (!lanes?.delete(lane) || lanes.size < FEW) return [];
    this.#failing.delete(lane.target.account);
    return [...lanes];
  }
}
