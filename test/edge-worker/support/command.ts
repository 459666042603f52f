import { freePort, PROJECT_ROOT, run, scratchDir, until } from '../../support/processes.ts';
import { EDGE_SECRET, EDGE_ZONE_ID } from '../../support/receiver.ts';
import { edgeClient } from './client.ts';

/** `npm run edge`, until it listens or fails. Pass an earlier result's `env` to bring the same edge back. */
export async function runEdge(settings) {
  const defaults = { PORT: `${await freePort()}`, DATA_DIR: scratchDir('edge'), EDGE_SECRET, EDGE_ZONE_ID };
  const env = { PATH: process.env.PATH, HOME: process.env.HOME, ...defaults, ...settings };
  const command = run('npm', ['run', '--silent', 'edge'], { env, cwd: PROJECT_ROOT });
  await until('the edge Worker', () => command.child.exitCode !== null || command.output().includes('Worker is at'));
  return { ...command, ...edgeClient(env.PORT), env, url: `http://127.0.0.1:${env.PORT}` };
}
