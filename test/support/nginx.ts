// A real nginx with ngx_cache_purge on loopback. Free of vitest.
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, run, scratchDir, until } from './processes.ts';
import { shippedConfig } from './shipped-config.ts';

export type NginxOptions = { port?: number } & (
  | { form: 'same-location'; root: string; fpmSocket: string }
  | { form: 'separate-location'; backendPort: number }
);

/** Runs one of the site files in deploy/nginx. */
export async function startNginx(options: NginxOptions) {
  const isSeparate = options.form === 'separate-location';
  const edits = isSeparate
    ? { '127.0.0.1:8000': `127.0.0.1:${options.backendPort}` }
    : { '/var/www/wordpress': options.root, '/run/php/php-fpm.sock': options.fpmSocket };
  const site = (port: number, cacheDir: string) =>
    shippedConfig(`nginx/${options.form}.conf`, {
      'listen 80;': `listen 127.0.0.1:${port};`,
      '/var/cache/nginx-wordpress': cacheDir,
      ...edits,
    });
  const nginx = await runNginx((...place) => shippedConfig('nginx/cache-rules.conf') + site(...place), options.port);
  return {
    ...nginx,
    env: { EDGE_TYPE: 'nginx', EDGE_URL: nginx.url, ...(isSeparate && { EDGE_PURGE_PATH: '/purge' }) },
  };
}

/** Runs any contents of an http block. */
export async function runNginx(http: (port: number, cacheDir: string) => string, wantedPort?: number) {
  const port = wantedPort ?? (await freePort());
  const dir = scratchDir('nginx');
  const temporary = ['client_body', 'fastcgi', 'proxy', 'scgi', 'uwsgi'].map(
    (use) => `${use}_temp_path ${dir}/${use};`,
  );
  cpSync('/etc/nginx/fastcgi.conf', join(dir, 'fastcgi.conf'));
  writeFileSync(
    join(dir, 'nginx.conf'),
    `load_module /usr/lib/nginx/modules/ngx_http_cache_purge_module.so;
    daemon off; pid ${dir}/nginx.pid; error_log stderr; worker_rlimit_core 0; events {}
    http {
      access_log off; include /etc/nginx/mime.types; ${temporary.join(' ')}
      ${http(port, join(dir, 'cache'))}
    }`,
  );
  const server = run('nginx', ['-e', 'stderr', '-c', join(dir, 'nginx.conf')]);
  // nginx writes its pid once it listens.
  await until('nginx', () => server.child.exitCode !== null || existsSync(join(dir, 'nginx.pid')));
  if (server.child.exitCode !== null) throw new Error(`nginx did not start:\n${server.output()}`);
  return { ...server, port, url: `http://127.0.0.1:${port}` };
}

export type Nginx = Awaited<ReturnType<typeof startNginx>>;
