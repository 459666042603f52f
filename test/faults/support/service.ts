import { setTimeout as sleep } from 'node:timers/promises';
import { type Running, until } from '../../support/processes.ts';

/** A process that can be killed, started again and frozen. */
export class Service {
  readonly #spawn: () => Running;
  readonly #answers: () => Promise<unknown>;
  process: Running;
  readonly freezes: { from: number; to: number }[] = [];
  /** The output of each run that ended without being killed. */
  readonly crashes: string[] = [];
  #killed: Running | undefined;

  constructor(spawn: () => Running, answers: () => Promise<unknown>) {
    this.#spawn = spawn;
    this.#answers = answers;
    this.start();
  }

  start(): void {
    const started = this.#spawn();
    this.process = started;
    started.exited.then(() => this.#killed === started || this.crashes.push(started.output().slice(-2000)));
  }

  async up(): Promise<void> {
    await until('a restarted process', this.#answers).catch((cause) => {
      throw new Error(`It does not answer. Its output ends:\n${this.process.output().slice(-2000)}`, { cause });
    });
  }

  async kill(): Promise<void> {
    this.#killed = this.process;
    await this.process.stop('SIGKILL');
  }

  /** Freezes it for that many milliseconds, or until the function resolves. */
  async freeze(length: number | (() => Promise<unknown>)): Promise<void> {
    const freeze = { from: Date.now(), to: Number.POSITIVE_INFINITY };
    this.freezes.push(freeze);
    this.process.signal('SIGSTOP');
    try {
      await (typeof length === 'number' ? sleep(length) : length());
    } finally {
      freeze.to = Date.now();
      this.process.signal('SIGCONT');
    }
  }

  /** How long it has been able to run since then. */
  awakeSince(since: number): number {
    const now = Date.now();
    const frozen = this.freezes.map(({ from, to }) => Math.max(Math.min(to, now) - Math.max(from, since), 0));
    return now - since - frozen.reduce((sum, ms) => sum + ms, 0);
  }
}
