// Compiles src/ into dist/, copies the files that the compiler leaves out (Lua, page assets), and bundles the Worker.
// Another process may be starting from dist/ meanwhile, so each file is replaced whole and dist/ is never emptied.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const COMPILER = 'node_modules/typescript/bin/tsc';
const CLI = 'cli/main.js';
const STAMP = '.cache/build-stamp';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (fs.existsSync(COMPILER) && fs.existsSync('src')) {
  const packages = ['typescript', 'esbuild', '@noble/hashes'].map((name) => `node_modules/${name}/package.json`);
  const inputs = ['tsconfig.json', 'scripts/build.mjs', 'edge-worker/wrangler.json', ...packages];
  const sources = digest([...inputs, ...['src', 'edge-worker/src', 'edge-worker/migrations'].flatMap(filesIn)]);
  const stamp = () => `${sources} ${digest(filesIn('dist'))}`;
  if (!fs.existsSync(STAMP) || fs.readFileSync(STAMP, 'utf8') !== stamp()) {
    if (await build()) fs.writeFileSync(STAMP, stamp());
    else process.exitCode = 1;
  }
} else if (!fs.existsSync(join('dist', CLI))) {
  console.error('Nothing is built and TypeScript is not installed. Run `npm ci` with development dependencies first.');
  // npm hands --global on to the install that should prepare a Git clone, which then puts no tools in the clone.
  if (process.env.npm_config_global === 'true' || process.env.npm_config_location === 'global') {
    console.error(
      'npm install -g cannot build from Git. Run `npm pack URL`, then `npm install -g` on the file it makes.',
    );
  }
  process.exitCode = 1;
}

async function build() {
  fs.mkdirSync('.cache', { recursive: true });
  const draft = fs.mkdtempSync('.cache/build-');
  try {
    // Types are checked by `npm run typecheck`; a start should not wait for that.
    const { status } = spawnSync(process.execPath, [COMPILER, '--noCheck', '--outDir', draft], { stdio: 'inherit' });
    if (status !== 0) return false;
    fs.cpSync('src', draft, { recursive: true, filter: (file) => !file.endsWith('.ts') });
    fs.chmodSync(join(draft, CLI), 0o755);
    await bundleWorker(join(draft, 'edge-worker'));
    publish(draft);
    return true;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/** A folder that wrangler can deploy from anywhere, since its one script imports nothing. */
async function bundleWorker(folder) {
  const esbuild = await import('esbuild');
  const config = JSON.parse(fs.readFileSync('edge-worker/wrangler.json', 'utf8'));
  const main = 'worker.js';
  const entryPoints = [join('edge-worker', config.main)];
  await esbuild.build({ entryPoints, bundle: true, format: 'esm', outfile: join(folder, main) });
  fs.writeFileSync(join(folder, 'wrangler.json'), `${JSON.stringify({ ...config, main }, null, 2)}\n`);
  fs.cpSync('edge-worker/migrations', join(folder, 'migrations'), { recursive: true });
}

function publish(draft) {
  const built = new Map(filesIn(draft).map((file) => [join('dist', relative(draft, file)), file]));
  for (const [destination, file] of built) {
    fs.mkdirSync(dirname(destination), { recursive: true });
    fs.renameSync(file, destination);
  }
  for (const file of filesIn('dist')) if (!built.has(file)) fs.rmSync(file, { force: true });
}

function filesIn(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? filesIn(join(folder, entry.name)) : join(folder, entry.name)))
    .sort();
}

function digest(files) {
  const hash = createHash('sha256');
  for (const file of files) {
    try {
      hash.update(`${file}\0`).update(fs.readFileSync(file)).update('\0');
    } catch (error) {
      if (error.code !== 'ENOENT') throw error; // Another build has just removed an orphan.
    }
  }
  return hash.digest('hex');
}
