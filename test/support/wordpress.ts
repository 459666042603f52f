// A real WordPress (Debian's, or WORDPRESS_DIR) on a private MariaDB, with the plugin active. Free of vitest.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from './processes.ts';
import { startBuiltInServer, startFpm, startMariaDb } from './wordpress/servers.ts';

export const PLUGIN = 'purge-sidecar/purge-sidecar.php';
const SUPPORT = join(PROJECT_ROOT, 'test/support/wordpress');

type Constants = Record<string, string | number | boolean | undefined>;

export interface WordPressOptions {
  /** `twentytwentyone` (classic) by default; `twentytwentythree` is a block theme. */
  theme?: string;
  /** For wp-config.php, such as PURGE_SIDECAR_URL and PURGE_SIDECAR_SECRET. */
  constants?: Constants;
  /** Must-use plugins: name → PHP code, without the opening tag. */
  muPlugins?: Record<string, string>;
  /** A network in subdirectories. Blog 2 is at /second/. */
  multisite?: boolean;
  /** The site's address as visitors know it, when a cache is in front. By default, the listening address. */
  publicUrl?: string;
  /** `fpm` is PHP-FPM behind nginx, where a response can end before PHP does. */
  server?: 'built-in' | 'fpm';
  /** PHP settings, each as `name=value`. */
  ini?: string[];
  /** False leaves the plugin installed but inactive, until `activate()`. */
  activate?: boolean;
  port?: number;
}

export interface RequestOptions {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
}

/** Permalinks are `/%postname%/`. The content is WordPress's own sample: post 1, page 2, comment 1, user 1. */
export async function startWordPress(options: WordPressOptions = {}) {
  const { theme = 'twentytwentyone', multisite = false, ini = [], port = await freePort() } = options;
  const dir = scratchDir('wp');
  const root = join(dir, 'wordpress');
  const origin = `http://127.0.0.1:${port}`;
  const url = options.publicUrl ?? origin;
  const { host, protocol } = new URL(url);
  const token = randomBytes(16).toString('hex');
  const adminPassword = randomBytes(12).toString('hex');

  const [database] = await Promise.all([startMariaDb(dir), copyFiles(root)]);
  let constants: Constants = {};
  /** Takes effect from the next request. `undefined` removes a constant. */
  function define(changes: Constants): void {
    constants = { ...constants, ...changes };
    writeFileSync(join(dir, 'constants.next'), JSON.stringify(constants));
    renameSync(join(dir, 'constants.next'), join(dir, 'constants.json'));
  }
  function addMuPlugin(name: string, code: string): void {
    writeFileSync(join(root, `wp-content/mu-plugins/${name}.php`), `<?php\n${code.replace(/^\s*<\?php/, '')}`);
  }
  define({ DB_HOST: `localhost:${database.socket}`, WP_DEFAULT_THEME: theme, TEST_URL: url, TEST_TOKEN: token });
  const server = await (options.server === 'fpm' ? startFpm : startBuiltInServer)({ dir, root, port, ini });

  /** Straight to WordPress, under its public host name. Redirects are not followed. */
  async function request(path: string, { method = 'GET', headers, body }: RequestOptions = {}): Promise<Response> {
    const answer = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = { host, 'x-forwarded-proto': protocol.slice(0, -1), ...headers };
      const target = path.startsWith(url) ? path.slice(url.length) : path;
      httpRequest(origin, { path: target, method, headers: sent, agent: false, maxHeaderSize: 1 << 20 }, resolve)
        .on('error', reject)
        .end(body);
    });
    const content = await buffer(answer);
    const pairs = Object.entries(answer.headersDistinct).flatMap(([name, all]) => all.map((value) => [name, value]));
    return new Response(content.length ? content : null, { status: answer.statusCode, headers: pairs });
  }

  async function evaluate(code: string, job: object, blogPath = '/') {
    const body = JSON.stringify({ token, code, ...job });
    const response = await request(`${blogPath}test-run.php`, { method: 'POST', body });
    const text = await response.text();
    if (!response.ok) throw new Error(`PHP failed with ${response.status}: ${text.slice(0, 2000)}\n${code}`);
    return JSON.parse(text);
  }

  /**
   * Runs PHP statements in a request of their own, as the administrator unless `user` says otherwise (0 is nobody),
   * and gives back what they `return`. They can read `args` as `$args`. `blog` is a network site's path: `/second/`.
   */
  const php = (code: string, { args = {}, user = 1, blog = '/' } = {}) => evaluate(code, { args, user }, blog);

  /** The same in a command-line process, as under WP-CLI. */
  const cli = (code: string, { args = {}, user = 1 } = {}) =>
    run('php', [join(root, 'test-run.php'), JSON.stringify({ token, code, args, user })]);

  /** A Cookie header for that user, and the REST nonce that goes with it. */
  const login = (user = 1): Promise<{ cookie: string; restNonce: string }> => php(`return test_log_in(${user});`);

  /** How many changes the plugin has yet to deliver. */
  const eventsInOutbox = (): Promise<number> =>
    php(`return (new PurgeSidecar\\Delivery\\Outbox\\OutboxTable())->backlog()['events'];`);

  let admin: ReturnType<typeof login> | undefined;
  /** Calls the REST API as the administrator: `rest('POST', '/wp/v2/posts/1', { title: 'New' })`. */
  async function rest(method: string, route: string, payload?: unknown) {
    admin ??= login();
    const { cookie, restNonce } = await admin;
    const headers = { cookie, 'x-wp-nonce': restNonce, 'content-type': 'application/json' };
    const response = await request(`/wp-json${route}`, { method, headers, body: JSON.stringify(payload) });
    if (!response.ok) throw new Error(`${method} ${route}: ${response.status} ${await response.text()}`);
    return response.json();
  }

  async function activate(): Promise<void> {
    await php(`test_activate('${PLUGIN}');`);
    // Under PHP-FPM the handshake follows the response.
    if (server.fpmSocket) await until('the first handshake', () => php('return test_has_shaken_hands();'));
  }

  await evaluate('test_install($args["password"], $args["multisite"]);', {
    installing: true,
    args: { password: adminPassword, multisite },
  });
  if (multisite) {
    define({ MULTISITE: true, SUBDOMAIN_INSTALL: false, DOMAIN_CURRENT_SITE: host, PATH_CURRENT_SITE: '/' });
    await php('test_add_blog("/second/");');
    await php('test_use_pretty_permalinks();', { blog: '/second/' });
  }
  await php('test_use_pretty_permalinks();');
  define(options.constants ?? {});
  for (const [name, code] of Object.entries(options.muPlugins ?? {})) addMuPlugin(name, code);
  if (options.activate ?? true) await activate();

  return {
    /** The public address, and the one that WordPress listens on. */
    url,
    origin,
    port,
    root,
    /** With `server: 'fpm'`, for a FastCGI cache of your own. */
    fpmSocket: server.fpmSocket,
    /** The user is `admin`. */
    adminPassword,
    /** PHP's warnings and errors. */
    errorLog: server.errorLog,
    request,
    php,
    cli,
    rest,
    login,
    eventsInOutbox,
    define,
    addMuPlugin,
    activate,
    async stop(): Promise<void> {
      await Promise.all([server.stop(), database.stop()]);
    },
  };
}

export type WordPress = Awaited<ReturnType<typeof startWordPress>>;

async function copyFiles(root: string): Promise<void> {
  // Debian's tree is full of links into other packages.
  await promisify(execFile)('cp', ['-RL', process.env.WORDPRESS_DIR ?? '/usr/share/wordpress', root]);
  rmSync(join(root, 'wp-config.php'), { force: true });
  mkdirSync(join(root, 'wp-content/mu-plugins'), { recursive: true });
  for (const file of ['wp-config.php', 'test-run.php', 'test-steps.php']) cpSync(join(SUPPORT, file), join(root, file));
  cpSync(join(SUPPORT, 'isolation.php'), join(root, 'wp-content/mu-plugins/isolation.php'));
  cpSync(join(PROJECT_ROOT, 'wordpress-plugin'), join(root, 'wp-content/plugins/purge-sidecar'), { recursive: true });
}
