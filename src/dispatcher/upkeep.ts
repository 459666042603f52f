import type { SiteConfig } from '../config/config.ts';
import { ScriptError } from '../redis/store.ts';
import type { Submission } from './accept/site-work.ts';
import type { Dependencies } from './dependencies.ts';
import type { Lane } from './lane/lane.ts';
import { CarryOver } from './operate/carry-over.ts';
import { type ChangeLog, keepsChangeLog } from './renders/change-log.ts';
import { makeRoom } from './renders/make-room.ts';
import { Rotation } from './rotation.ts';

const SITES_A_SWEEP = 5;
/** Sweeps are a second apart, and may be late. */
const SECOND_PURGE_SLACK_MS = 5000;

export interface UpkeepParts {
  sites: ReadonlyMap<SiteConfig, readonly Lane[]>;
  changeLog: ChangeLog;
  submit(submission: Submission): Promise<unknown>;
  wake(lane: Lane): void;
}

/** The routine care of each site. Sites take turns, so its cost does not grow with their number. */
export class Upkeep {
  readonly #deps: Dependencies;
  readonly #parts: UpkeepParts;
  readonly #carryOver: CarryOver;
  readonly #rotation: Rotation<SiteConfig>;
  /** Sites that cannot wait for their turn → until when. */
  readonly #secondPurges = new Map<SiteConfig, number>();
  readonly #failed = new Set<SiteConfig>();
  #hasStarted = false;

  constructor(deps: Dependencies, parts: UpkeepParts) {
    this.#deps = deps;
    this.#parts = parts;
    this.#carryOver = new CarryOver(deps, [...parts.sites.values()].flat(), parts.submit);
    this.#rotation = new Rotation([...parts.sites.keys()], SITES_A_SWEEP);
  }

  expectSecondPurge(site: SiteConfig): void {
    this.#secondPurges.set(site, performance.now() + this.#deps.windowMs + site.secondPurgeMs + SECOND_PURGE_SLACK_MS);
  }

  async sweep(): Promise<void> {
    const sites = new Set(this.#hasStarted ? this.#rotation.next() : this.#parts.sites.keys());
    for (const site of sites) await this.#lookAfter(site);
    this.#hasStarted = true;

    for (const [site, until] of this.#secondPurges) {
      const isLast = performance.now() > until;
      if (!sites.has(site)) await this.#sweepChangeLog(site);
      if (isLast && this.#secondPurges.get(site) === until) this.#secondPurges.delete(site);
    }
    // Last, because a full Redis refuses it until the steps above have made room.
    await this.#carryOver.sweep();
  }

  async #lookAfter(site: SiteConfig): Promise<void> {
    const lanes = this.#parts.sites.get(site) ?? [];
    try {
      if (keepsChangeLog(site)) await this.#sweepChangeLog(site);
      if (site.reportRenders) {
        await this.#deps.pageIndex.state(site.name);
        await makeRoom(this.#deps, site, lanes);
      }
      for (const lane of lanes) await this.#carryOver.widenUnsupported(lane);
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      if (!this.#failed.has(site)) this.#deps.log.error({ err: error, site: site.name }, "A site's upkeep failed");
      this.#failed.add(site);
    }
    // A sidecar of version 0.1.0 does not mark a lane as due.
    for (const lane of lanes) this.#parts.wake(lane);
  }

  #sweepChangeLog(site: SiteConfig): Promise<void> {
    return this.#parts.changeLog.sweep(site, (changes) => this.#parts.submit({ site, changes, repeat: true }));
  }
}
