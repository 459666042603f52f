import { setFlagsFromString } from 'node:v8';
import { type Logger, pino } from 'pino';
import type { Config } from './config/config.ts';
import { ConfigError } from './config/error.ts';
import type { App } from './http/services.ts';
import { startPrivateRedis } from './private-redis/start.ts';
import { createSidecar } from './sidecar.ts';

/** Runs the sidecar until SIGTERM or SIGINT, and resolves once it has stopped. */
export async function serve(config: Config, onReady?: (address: string) => void): Promise<void> {
  // By default V8 lets garbage grow to several times the live heap, which is small and steady here.
  setFlagsFromString('--heap-growing-percent=30');
  const log = pino({ level: config.logLevel });
  // Listened for from the first moment and to the last: npm passes on a signal that the process group has had already.
  const signalled = new Promise<string>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));

  const { url } = config.redis;
  const redis = url ? { url, stop: async () => undefined } : await startPrivateRedis(config.dataDir, log);
  try {
    const sidecar = await createSidecar(config, redis.url, log);
    try {
      const address = await listen(sidecar.app, config);
      logTargets(config, log);
      onReady?.(address);
      log.info({ signal: await signalled }, 'Stopping');
    } finally {
      await sidecar.stop();
    }
  } finally {
    await redis.stop();
  }
  log.info('Stopped');
}

async function listen(app: App, { host, port }: Config): Promise<string> {
  await app.ready();
  try {
    return await app.listen({ host, port });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const setting = code === 'EADDRINUSE' || code === 'EACCES' ? 'PORT' : 'HOST';
    throw new ConfigError(`${setting}: cannot listen on ${host} port ${port} (${message})`);
  }
}

function logTargets({ sites }: Config, log: Logger): void {
  for (const site of sites) {
    for (const { name, target } of site.targets) {
      const fields = { site: site.name, target: name, type: target.type };
      if (target.dryRun) log.warn(fields, 'Dry run: no edge is set, so purges are logged and not sent');
      else log.info(fields, 'Sending purges');
    }
  }
}
