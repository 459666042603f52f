// deploy/tavern/nginx.conf on a real nginx, around the fake Tavern.
import { runNginx } from '../nginx.ts';
import { freePort } from '../processes.ts';
import { shippedConfig } from '../shipped-config.ts';
import { startTavern } from './tavern.ts';

export async function startTavernWithNginx(backendPort: number, settings = {}) {
  const inner = `127.0.0.1:${await freePort()}`;
  const tavern = await startTavern(`http://${inner}`, settings);
  const site = (port: number) =>
    shippedConfig('tavern/nginx.conf', {
      'listen 80;': `listen 127.0.0.1:${port};`,
      '127.0.0.1:8000': `127.0.0.1:${backendPort}`,
      '127.0.0.1:8081': new URL(tavern.url).host,
      '127.0.0.1:8082': inner,
    });
  const nginx = await runNginx((port) => shippedConfig('nginx/cache-rules.conf') + site(port));
  return { ...nginx, tavern, env: { ...tavern.env, EDGE_QUERY_IN_KEY: 'true', EDGE_VARY: 'none' } };
}
