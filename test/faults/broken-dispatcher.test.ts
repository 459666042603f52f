// The fault test must fail when it should. Each case breaks one line in a copy of the compiled sidecar.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PROJECT_ROOT, scratchDir } from '../support/processes.ts';
import { runFaults } from './support/fault-run.ts';

function brokenCopy(file, right, wrong) {
  const copy = scratchDir('broken');
  for (const part of ['dist', 'package.json']) cpSync(join(PROJECT_ROOT, part), join(copy, part), { recursive: true });
  symlinkSync(join(PROJECT_ROOT, 'node_modules'), join(copy, 'node_modules'));
  const path = join(copy, 'dist/dispatcher', file);
  const source = readFileSync(path, 'utf8');
  expect(source, `the line to break is no longer in ${file}`).toContain(right);
  writeFileSync(path, source.replace(right, wrong));
  return join(copy, 'dist/cli/main.js');
}

it.each([
  {
    bug: 'drops a batch that failed',
    edit: ['settle/settle.lua', "if settlement.action ~= 'postpone' then", 'if true then'],
    found: /lost the purge of post:/,
  },
  {
    bug: 'takes a change made during a request for purged',
    edit: [
      'settle/settle.lua',
      "redis.call('HDEL', batches_key, batch.key)",
      "redis.call('HDEL', batches_key, batch.key) call_with('ZREM', lane.key .. ':tags', batch.values)",
    ],
    found: /lost the purge of post:/,
  },
  {
    bug: 'ignores its limits',
    edit: ['send/claim.lua', 'return at <= now', 'return not_before <= now'],
    settings: { lowLimits: true },
    found: /limited: \d+ requests in a minute/,
  },
  {
    bug: 'does not wait for the target that goes first',
    edit: ['send/claim.lua', 'read_upstream(lane.key, args.upstream)', 'read_upstream(lane.key, {})'],
    settings: { layers: true },
    found: /the CDN holds a stale/,
  },
  {
    bug: "forgets the tags of a page's older copy",
    edit: ['../page-index/add.lua', 'not are_copies_gone(page.id)', 'false'],
    settings: { layers: true, kills: 1 },
    found: /nginx holds a stale/,
  },
  {
    bug: 'is slow to resume',
    edit: ['send/turn.js', 'const LEASE_MS = 4000', 'const LEASE_MS = 14000'],
    settings: { kills: 1 },
    found: /silent for \d+ ms after "kill/,
  },
])('catches a dispatcher that $bug', { concurrent: true, timeout: 300_000 }, async ({ edit, settings, found }) => {
  const { violations } = await runFaults({ seed: 1, kills: 0, cli: brokenCopy(...edit), ...settings });
  expect(violations).toContainEqual(expect.stringMatching(found));
});
