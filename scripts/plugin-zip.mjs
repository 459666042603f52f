// Packs the plugin as WordPress's "Upload Plugin" expects it. The same source always gives the same bytes.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { zipSync } from 'fflate';

const root = fileURLToPath(new URL('..', import.meta.url));
const source = join(root, 'wordpress-plugin');
const output = resolve(process.argv[2] ?? join(root, 'purge-sidecar.zip'));

const files = { 'purge-sidecar/LICENSE': readFileSync(join(root, 'LICENSE')) };
for (const path of readdirSync(source, { recursive: true }).sort()) {
  const parts = path.split(sep);
  if (statSync(join(source, path)).isFile() && !parts.some((part) => part.startsWith('.'))) {
    files[['purge-sidecar', ...parts].join('/')] = readFileSync(join(source, path));
  }
}

// The first release asks for these after an upload has replaced it. handover.php says why.
const retired = {
  Changes: ['Design', 'Journal', 'PageView', 'Values', 'Visibility', 'Write'],
  Delivery: ['Patience', 'Runtime'],
};
for (const [folder, names] of Object.entries(retired)) {
  for (const name of names) {
    const code = `<?php\n\nclass_alias(require __DIR__ . '/../../handover.php', 'PurgeSidecar\\${folder}\\${name}');\n`;
    files[`purge-sidecar/src/${folder}/${name}.php`] = Buffer.from(code);
  }
}

mkdirSync(dirname(output), { recursive: true });
writeFileSync(output, zipSync(files, { level: 9, mtime: new Date(2000, 0, 1) }));
console.log(output);
