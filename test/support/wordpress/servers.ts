// The database and web servers under a test WordPress.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PROJECT_ROOT, type Running, run, until } from '../processes.ts';

const WORKERS = 4;

interface Site {
  dir: string;
  root: string;
  port: number;
  ini: string[];
}

/** With no grant tables it needs no installation step, so its socket is in a folder that only this user can enter. */
export async function startMariaDb(dir: string) {
  const data = join(dir, 'db');
  const socket = join(data, 'db.sock');
  mkdirSync(data, { mode: 0o700 });
  const server = run('mariadbd', [
    ...['--no-defaults', `--datadir=${data}`, `--tmpdir=${data}`, `--socket=${socket}`],
    ...[`--user=${userInfo().username}`, '--skip-networking', '--skip-grant-tables'],
    ...['--innodb-flush-log-at-trx-commit=0', '--innodb-log-file-size=16M', '--innodb-stats-persistent=0'],
    ...['--innodb-file-per-table=0', '--innodb-doublewrite=0', '--debug-no-sync'],
  ]);
  const create = ['--no-defaults', '-S', socket, '-e', 'CREATE DATABASE wordpress'];
  await untilUp('MariaDB', server, () => promisify(execFile)('mariadb', create));
  return { socket, stop: server.stop };
}

export async function startBuiltInServer(site: Site) {
  const router = join(PROJECT_ROOT, 'test/support/wordpress/router.php');
  const server = run('php', [...phpFlags(site), '-q', '-S', `127.0.0.1:${site.port}`, '-t', site.root, router], {
    env: { ...process.env, PHP_CLI_SERVER_WORKERS: `${WORKERS}` },
  });
  await untilUp('PHP', server, () => fetch(`http://127.0.0.1:${site.port}/wp-includes/version.php`));
  return { fpmSocket: undefined, errorLog: () => errorLog(site), stop: server.stop };
}

export async function startFpm(site: Site) {
  const { dir, root, port } = site;
  const fpmSocket = join(dir, 'fpm.sock');
  writeFileSync(
    join(dir, 'fpm.conf'),
    `[global]\nerror_log = ${dir}/fpm.log\n[www]\nlisten = ${fpmSocket}\nlisten.mode = 0666\n` +
      `pm = static\npm.max_children = ${WORKERS}\n`,
  );
  const temporary = ['client_body', 'fastcgi', 'proxy', 'scgi', 'uwsgi'].map(
    (use) => `${use}_temp_path ${dir}/${use};`,
  );
  writeFileSync(
    join(dir, 'nginx.conf'),
    `daemon off; pid ${dir}/nginx.pid; events {}
    http {
      access_log off; include /etc/nginx/mime.types; client_max_body_size 32m; ${temporary.join(' ')}
      server {
        listen 127.0.0.1:${port}; root ${root}; index index.php;
        if (!-e $request_filename) { rewrite ^/[^/]+(/(wp-(admin|content|includes)/.*|[^/]+\\.php))$ $1 last; }
        location / { try_files $uri $uri/ /index.php$is_args$args; }
        location ~ \\.php$ {
          include /etc/nginx/fastcgi_params;
          fastcgi_param HTTP_HOST $http_host;
          fastcgi_param SCRIPT_FILENAME $document_root$fastcgi_script_name;
          fastcgi_read_timeout 600s;
          fastcgi_pass unix:${fpmSocket};
        }
      }
    }`,
  );
  const binary = readdirSync('/usr/sbin').find((name) => name.startsWith('php-fpm')) ?? 'php-fpm';
  const fpm = run(binary, [...phpFlags(site), '--nodaemonize', '--allow-to-run-as-root', '-y', join(dir, 'fpm.conf')]);
  const nginx = run('nginx', ['-e', join(dir, 'nginx.log'), '-c', join(dir, 'nginx.conf')]);
  await untilUp('PHP-FPM', fpm, async () => (await fetch(`http://127.0.0.1:${port}/wp-includes/version.php`)).ok);
  return { fpmSocket, errorLog: () => errorLog(site), stop: () => Promise.all([nginx.stop(), fpm.stop()]) };
}

function phpFlags({ dir, ini }: Site): string[] {
  return [
    ...['opcache.enable_cli=1', 'opcache.revalidate_freq=0', 'opcache.file_update_protection=0'],
    ...['max_execution_time=0', 'memory_limit=256M', 'sendmail_path=/bin/true'],
    ...['display_errors=0', 'log_errors=1', `error_log=${dir}/php.log`],
    ...ini,
  ].flatMap((setting) => ['-d', setting]);
}

function errorLog({ dir }: Site): string {
  return readFileSync(join(dir, 'php.log'), { encoding: 'utf8', flag: 'a+' });
}

async function untilUp(name: string, server: Running, answers: () => Promise<unknown>): Promise<void> {
  await until(name, answers).catch((cause) => {
    throw new Error(`${name} did not start:\n${server.output()}`, { cause });
  });
}
