import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { zipSync } from 'fflate';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** The first release asks for these classes after an upload has replaced it. handover.php says why. */
const RETIRED = {
  Changes: ['Design', 'Journal', 'PageView', 'Values', 'Visibility', 'Write'],
  Delivery: ['Patience', 'Runtime'],
};

/** The plugin as WordPress's "Upload Plugin" expects it. The same source always gives the same bytes. */
export function packPlugin(): Uint8Array {
  const source = join(ROOT, 'wordpress-plugin');
  const files: Record<string, Uint8Array> = { 'purge-sidecar/LICENSE': readFileSync(join(ROOT, 'LICENSE')) };
  for (const path of readdirSync(source, { recursive: true, encoding: 'utf8' }).sort()) {
    const parts = path.split(sep);
    if (statSync(join(source, path)).isFile() && !parts.some((part) => part.startsWith('.'))) {
      files[['purge-sidecar', ...parts].join('/')] = readFileSync(join(source, path));
    }
  }
  for (const [folder, names] of Object.entries(RETIRED)) {
    for (const name of names) {
      const code = `<?php\n\nclass_alias(require __DIR__ . '/../../handover.php', 'PurgeSidecar\\${folder}\\${name}');\n`;
      files[`purge-sidecar/src/${folder}/${name}.php`] = Buffer.from(code);
    }
  }
  return zipSync(files, { level: 9, mtime: new Date(2000, 0, 1) });
}
