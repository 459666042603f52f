import { type RedisClient, serverFor } from './connect.ts';
import type { Script } from './script.ts';

/** Redis could not do what was asked. Asking again later is the remedy. */
export class StoreUnavailable extends Error {}

/** A script failed on what it was given or found. That is no outage: asking again will fail in the same way. */
export class ScriptError extends Error {}

const SCRIPT_FAULT = /^WRONGTYPE|^ERR .*(?:user_script|script: )/;
/** A script also fails when Redis refuses one of its commands for now. */
const REFUSAL =
  /\b(?:OOM|READONLY|MISCONF|NOREPLICAS|CLUSTERDOWN|MASTERDOWN|NOPERM|ACL)\b|executing the script|non local key/;

/** Only the message is kept: ioredis attaches the command to its errors, and AUTH carries the password. */
function faultOf(error: unknown): Error {
  if (error instanceof StoreUnavailable) return error;
  const message = error instanceof Error ? error.message : String(error);
  if (SCRIPT_FAULT.test(message) && !REFUSAL.test(message)) return new ScriptError(message);
  return new StoreUnavailable(/\bOOM\b/.test(message) ? 'Redis is full' : `Redis is unavailable: ${message}`);
}

/** The master has the write. */
export class TooFewReplicas extends StoreUnavailable {}

/** Lua cannot tell an empty list from an empty object, and no script means the object. */
function emptyAsList(_key: string, value: unknown): unknown {
  return typeof value === 'object' && value !== null && Object.keys(value).length === 0 ? [] : value;
}

/** Redis's JSON reader refuses half of a surrogate pair, which is the only thing that is written as `\ud…`. */
function toJson(args: object): string {
  const json = JSON.stringify(args);
  if (!json.includes('\\ud')) return json;
  return JSON.stringify(args, (_key, value) => (typeof value === 'string' ? value.toWellFormed() : value));
}

/** One connection, and the names of this installation's keys. */
export class Store {
  /** The braces keep every key in one slot of a Cluster, so that one script can record a change for all targets. */
  readonly root: string;
  readonly #client: RedisClient;
  #connectionFault = 'not connected';

  constructor(client: RedisClient, prefix: string) {
    this.#client = client;
    this.root = `{${prefix}}`;
    // A Cluster's own error says only that no node would do.
    client.on('error', (error: Error & { lastNodeError?: Error }) => {
      this.#connectionFault = (error.lastNodeError ?? error).message || 'not connected';
    });
    client.on('ready', () => {
      this.#connectionFault = 'the connection was lost';
    });
  }

  key(...parts: string[]): string {
    return [this.root, ...parts].join(':');
  }

  async use<Result>(command: (client: RedisClient) => Promise<Result>): Promise<Result> {
    try {
      if (this.#client.status !== 'ready') throw new Error(this.#connectionFault);
      return await command(this.#client);
    } catch (error) {
      throw faultOf(error);
    }
  }

  /** Scripts take one JSON value and return one. */
  async run<Result>(script: Script, args: object): Promise<Result> {
    const commands = this.#client as unknown as Record<string, (root: string, args: string) => Promise<string>>;
    if (!commands[script.name]) this.#client.defineCommand(script.name, { numberOfKeys: 1, lua: script.source });
    const reply = await this.use(async () => commands[script.name]?.(this.key(''), toJson(args)));
    return JSON.parse(reply ?? 'null', emptyAsList);
  }

  /** Fails unless that many replicas hold every write made so far on this connection. */
  waitForReplicas(wanted: number, timeoutMs: number): Promise<void> {
    return this.use(async (client) => {
      const held = await serverFor(client, this.root).wait(wanted, timeoutMs);
      if (held < wanted)
        throw new TooFewReplicas(`Only ${held} of the ${wanted} required replicas of Redis are in step`);
    });
  }
}

/** For a write that nothing depends on. An outage is reported by the housekeeping. */
export async function ifAvailable(write: Promise<unknown>): Promise<void> {
  try {
    await write;
  } catch (error) {
    if (!(error instanceof StoreUnavailable)) throw error;
  }
}
