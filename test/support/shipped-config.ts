import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_ROOT } from './processes.ts';

/** A file from deploy/ with the edits that its user would make. An edit that no longer applies is an error. */
export function shippedConfig(file: string, edits: Record<string, string> = {}): string {
  let text = readFileSync(join(PROJECT_ROOT, 'deploy', file), 'utf8');
  for (const [shipped, local] of Object.entries(edits)) {
    if (!text.includes(shipped)) throw new Error(`deploy/${file} no longer has ${shipped}`);
    text = text.replaceAll(shipped, () => local);
  }
  return text;
}
