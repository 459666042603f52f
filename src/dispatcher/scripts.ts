import { loadScript, type Script } from '../redis/store.ts';

/** The version of all that is kept in Redis. A change to a key or a value needs a new one and a migration. */
export const REDIS_FORMAT = 1;

const script = (...names: string[]): Script => loadScript(import.meta.url, ...names.map((name) => `lua/${name}.lua`));

export const scripts = {
  record: script('lane', 'enqueue', 'record'),
  claim: script('lane', 'quota', 'claim'),
  settle: script('quota', '../../audit/append', 'settle'),
  lease: script('lease'),
  absorb: script('lane', 'absorb'),
  forward: script('lane', 'enqueue', 'forward'),
  retry: script('lane', 'enqueue', 'retry'),
  emptied: script('emptied'),
  unattended: script('lane', 'unattended'),
  inspect: script('lane', 'quota', 'inspect'),
  history: script('history'),
};
