import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { run, scratchDir } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { CLI, startSidecar } from '../support/sidecar.ts';

export async function cli(args: string[], env = {}, { input = '' as string | Buffer, cwd = scratchDir('cli') } = {}) {
  const { child } = run(process.execPath, [CLI, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  return { status, stdout, stderr, cwd, json: () => JSON.parse(stdout) };
}

/** A sidecar with the signed target, and the command line with that sidecar's settings. */
export async function startWithEdge(settings = {}) {
  const edge = await startReceiver();
  const sidecar = await startSidecar({ ...edge.env, EDGE_GAP_MS: '0', SITE_URL: 'https://a.example', ...settings });
  return { edge, sidecar, command: (...args: string[]) => cli(args, sidecar.env) };
}
