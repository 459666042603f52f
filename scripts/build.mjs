// Compiles src/ into dist/ and copies the files that the compiler leaves out (Lua, page assets).
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const compiler = path('node_modules/typescript/bin/tsc');
const cli = path('dist/cli/main.js');

if (existsSync(compiler) && existsSync(path('src'))) {
  // Types are checked by `npm run typecheck`; a start should not wait for that.
  execFileSync(process.execPath, [compiler, '--noCheck', '-p', path('tsconfig.json')], { stdio: 'inherit' });
  cpSync(path('src'), path('dist'), { recursive: true, filter: (file) => !file.endsWith('.ts') });
  if (existsSync(cli)) chmodSync(cli, 0o755);
} else if (!existsSync(cli)) {
  console.error('Nothing is built and TypeScript is not installed. Run `npm ci` with development dependencies first.');
  process.exit(1);
}
