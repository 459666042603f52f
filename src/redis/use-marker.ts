// An empty Redis cannot tell a first start from a loss. A file in the data folder can.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const NAME = 'redis-in-use.json';

export function hasUsedRedis(dataDir: string): boolean {
  return existsSync(join(dataDir, NAME));
}

export function markRedisUsed(dataDir: string): void {
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  writeFileSync(join(dataDir, NAME), '{"format":1}\n', { mode: 0o600 });
}
