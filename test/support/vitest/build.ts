import { execFileSync } from 'node:child_process';

/** Tests that start the sidecar as a process run the compiled code, as users do. */
export default function build() {
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
}
