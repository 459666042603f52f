import { freePort, run, scratchDir } from '../../support/processes.ts';
import { ADMIN_TOKEN, CLI, sidecarClient } from '../../support/sidecar.ts';
import { Service } from './service.ts';

export type SidecarService = Awaited<ReturnType<typeof startSidecarService>>;

/** A sidecar that keeps its port and data folder through restarts, and may be started while Redis is away. */
export async function startSidecarService(settings: Record<string, string>, cli = CLI) {
  const port = await freePort();
  const env = { PATH: process.env.PATH, PORT: `${port}`, ADMIN_TOKEN, ...settings };
  const cwd = scratchDir('sidecar');
  const client = sidecarClient(`http://127.0.0.1:${port}`);
  const service = new Service(
    () => run(process.execPath, [cli, 'serve'], { env, cwd }),
    async () => (await fetch(`${client.url}/healthz`)).ok,
  );
  await service.up();
  return Object.assign(service, client);
}
