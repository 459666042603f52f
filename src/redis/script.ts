// Redis has no `require`, so a script is sent with its libraries joined on in front. Its header names them:
//   -- Needs redis/prelude.lua: args, now
import { readFileSync } from 'node:fs';

const SOURCE_ROOT = new URL('..', import.meta.url);

export interface Script {
  name: string;
  source: string;
}

/** `path` is from src/, as in a header. */
export function loadScript(path: string): Script {
  const sources = new Map<string, string>();
  function include(file: string): void {
    if (sources.has(file)) return;
    const source = readFileSync(new URL(file, SOURCE_ROOT), 'utf8');
    for (const library of source.match(/(?<=^-- Needs )\S+\.lua/gm) ?? []) include(library);
    sources.set(file, source);
  }
  include(path);
  return { name: `script:${path}`, source: [...sources.values()].join('\n') };
}
