// A real Varnish on loopback. Free of vitest.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from './processes.ts';
import { shippedConfig } from './shipped-config.ts';

/** Each file of deploy/varnish that purges tags, with its `EDGE_TYPE`. */
export const VARNISH_FORMS = {
  xkey: 'varnish-xkey',
  'purgebyid-ban': 'varnish-purgebyid',
  'purgebyid-xkey': 'varnish-purgebyid',
} as const;

export interface VarnishOptions {
  backendPort: number;
  form?: keyof typeof VARNISH_FORMS;
  port?: number;
  /** Further edits to default.vcl, as shipped text → new text. */
  edits?: Record<string, string>;
  /** Subroutines to run in place of the shipped VCL. */
  vcl?: string;
}

export async function startVarnish(options: VarnishOptions) {
  const { backendPort, form = 'xkey', port = await freePort(), edits, vcl } = options;
  const dir = scratchDir('varnish');
  const file = join(dir, 'default.vcl');
  cpSync(join(PROJECT_ROOT, 'deploy/varnish'), dir, { recursive: true });
  writeFileSync(
    file,
    vcl === undefined
      ? shippedConfig('varnish/default.vcl', { '"8000"': `"${backendPort}"`, './xkey.vcl': `./${form}.vcl`, ...edits })
      : `vcl 4.1;\nbackend origin { .host = "127.0.0.1"; .port = "${backendPort}"; }\n${vcl}`,
  );
  const server = run('varnishd', [
    ...['-F', '-f', file, '-n', join(dir, 'work'), '-a', `127.0.0.1:${port}`, '-T', 'none', '-j', 'none'],
    ...['-s', 'malloc,64m', '-p', 'thread_pool_min=10', '-p', 'vsl_space=1m'],
  ]);
  await until('Varnish', () => server.child.exitCode !== null || server.output().includes('Child starts'), 120);
  if (server.child.exitCode !== null) throw new Error(`Varnish did not start:\n${server.output()}`);

  const url = `http://127.0.0.1:${port}`;
  await until('Varnish', () => fetch(`${url}/wp-includes/version.php`, { method: 'HEAD', redirect: 'manual' }));
  return { ...server, port, url, env: { EDGE_TYPE: VARNISH_FORMS[form], EDGE_URL: url } };
}

export type Varnish = Awaited<ReturnType<typeof startVarnish>>;
