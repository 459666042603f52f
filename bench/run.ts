// `npm run bench [name…]` prints each figure beside its baseline, and exits 1 if one misses what it must reach.
import { availableParallelism, cpus } from 'node:os';
import { burst, editDuringImport } from './bursts.ts';
import { holds } from './holds.ts';
import { ingest } from './ingest.ts';
import { latency } from './latency.ts';
import type { Figure } from './measure.ts';
import { memory } from './memory.ts';
import { plugin } from './plugin.ts';
import { sites } from './sites.ts';
import { traffic } from './traffic/traffic.ts';

const BENCHMARKS: Record<string, () => Promise<Figure[]>> = {
  traffic,
  ingest,
  latency,
  burst,
  import: editDuringImport,
  memory,
  sites,
  holds,
  plugin,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!names.every((name) => Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
process.on('SIGINT', () => process.exit(130));

console.log(`${availableParallelism()} × ${cpus()[0]?.model}, Node ${process.version}\n`);
let missed = false;
for (const name of names) {
  for (const { measure, result, baseline, must } of (await BENCHMARKS[name]?.()) ?? []) {
    console.log(`${measure}\n  result    ${result}\n  baseline  ${baseline}`);
    if (must) console.log(`  must      ${must.reach}: ${must.met ? 'met' : 'MISSED'}`);
    missed ||= must?.met === false;
  }
}
process.exit(missed ? 1 : 0);
