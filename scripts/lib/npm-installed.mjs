// Exits with 0 if node_modules holds what package-lock.json names. `npm ls` would take a second of every start.
import { existsSync, readFileSync } from 'node:fs';

const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});

// npm writes this file last, so an interrupted install counts as none.
const installed = packagesIn('node_modules/.package-lock.json');
const missing = Object.entries(packagesIn('package-lock.json')).some(
  ([path, { version, optional }]) => path && !optional && installed[path]?.version !== version,
);
process.exit(missing ? 1 : 0);
