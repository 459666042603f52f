// The fault test at length: npm run soak -- [--kills 100] [--topology single|sentinel|cluster] [--sidecars 1] [--seed N]
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { z } from 'zod';
import { runFaults } from './support/fault-run.ts';
import { TOPOLOGIES } from './support/redis/topologies.ts';

const whole = z.coerce.number().int().positive();
const schema = z.object({
  kills: whole.default(100),
  topology: z.enum(Object.keys(TOPOLOGIES)).default('single'),
  sidecars: whole.default(1),
  seed: whole.default(randomInt(1, 1e9)),
});
const flags = Object.fromEntries(Object.keys(schema.shape).map((name) => [name, { type: 'string' as const }]));
const { data: options, error } = schema.safeParse(parseArgs({ options: flags }).values);
if (error) {
  console.error(z.prettifyError(error));
  process.exit(2);
}
// The servers are stopped on exit, which a signal alone would skip.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

console.log(options);
const { violations, sites, ...figures } = await runFaults({
  ...options,
  lowLimits: true,
  wordPress: true,
  layers: true,
  onStrike: (name, kills, ms) => console.log(`${kills}/${options.kills} kills: ${name}; sending again after ${ms} ms`),
});
console.table(figures);
console.table(sites);
console.log(
  violations.length > 0 ? violations.join('\n') : 'Nothing was lost, no page is stale, and every limit held.',
);
process.exit(violations.length > 0 ? 1 : 0);
