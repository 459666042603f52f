// No Docker engine is needed: each stage's COPY and RUN steps are carried out in a clean folder.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { packPlugin } from '../../src/plugin-zip.ts';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { startRedis } from '../support/redis.ts';
import { ADMIN_TOKEN, sidecarClient, WEBHOOK_SECRET } from '../support/sidecar.ts';

const read = (file: string) => readFileSync(join(PROJECT_ROOT, file), 'utf8');

async function buildImage() {
  const context = read('.dockerignore').match(/(?<=^!).*/gm);
  const stages: Record<string, string> = {};
  const image = { app: '', env: {} as Record<string, string>, last: {} as Record<string, string> };

  function copy(words: string[]) {
    const stage = /^--from=(.*)/.exec(words[0])?.[1];
    const destination = join(image.app, words.at(-1));
    for (const source of words.slice(stage ? 1 : 0, -1)) {
      if (!stage) expect(context).toContain(source);
      const from = stage ? source.replace('/app', stages[stage]) : join(PROJECT_ROOT, source);
      const isFolder = existsSync(`${from}/.`);
      cpSync(from, isFolder ? destination : join(destination, basename(from)), {
        recursive: true,
        verbatimSymlinks: true,
      });
    }
  }

  for (const [, instruction, rest] of read('Dockerfile')
    .replaceAll('\\\n', '')
    .matchAll(/^([A-Z]+) (.*)/gm)) {
    const words = rest.split(' ');
    image.last[instruction] = rest;
    if (instruction === 'FROM') {
      image.app = join(scratchDir('image'), 'app');
      mkdirSync(image.app);
      stages[words.at(-1)] = image.app;
    } else if (instruction === 'COPY') {
      copy(words);
    } else if (instruction === 'RUN') {
      const command = rest.replace('-o 1000 -g 1000', `-o ${process.getuid()} -g ${process.getgid()}`);
      const env = { ...process.env, npm_config_prefer_offline: 'true' };
      await promisify(execFile)('sh', ['-c', command], { cwd: image.app, env });
    } else if (instruction === 'ENV') {
      for (const [name, value] of words.map((word) => word.split('='))) {
        image.env[name] = value.replace('/app', image.app).replace('$PATH', process.env.PATH);
      }
    }
  }
  return image;
}

test("the Dockerfile's steps make a sidecar that purges, and its health check follows Redis", async () => {
  const [{ app, env: imageEnv, last }, redis, edge] = await Promise.all([buildImage(), startRedis(), startReceiver()]);
  expect(last.USER).toBe('1000:1000');
  expect(
    ['src', 'node_modules/typescript', 'node_modules/vitest'].filter((path) => existsSync(join(app, path))),
  ).toEqual([]);

  const PORT = `${await freePort()}`;
  const env = { ...imageEnv, ...edge.env, HOST: '127.0.0.1', PORT, REDIS_URL: redis.url, WEBHOOK_SECRET, ADMIN_TOKEN };
  const inImage = ([command, ...args]: string[]) => run(command, args, { cwd: app, env });
  const health = () => inImage(JSON.parse(last.HEALTHCHECK.split('CMD')[1])).exited;
  expect(await health()).toBe(1);

  const sidecar = inImage([...JSON.parse(last.ENTRYPOINT), ...JSON.parse(last.CMD)]);
  await until('a healthy container', async () => (await health()) === 0);
  expect((await sidecarClient(`http://127.0.0.1:${PORT}`).events([{ type: 'post', id: 7 }])).status).toBe(202);
  await expect.poll(edge.tags).toContain('post:7');
  expect(await inImage(['purge-sidecar', 'status']).exited).toBe(0);
  expect(execFileSync('purge-sidecar', ['plugin-zip', '-'], { cwd: app, env }).equals(packPlugin())).toBe(true);
  expect(await inImage(['purge-sidecar', 'worker-files', 'data/worker']).exited).toBe(0);

  await redis.stop();
  await expect.poll(health).toBe(1);
  expect(await sidecar.stop('SIGTERM')).toBe(0);
}, 400_000);
