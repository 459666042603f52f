// status, log and explain.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { printable } from '../../src/cli/output.ts';
import { startSidecar } from '../support/sidecar.ts';
import { cli, startWithEdge } from './support.ts';

test('status and log show what went out, and why the rest did not', async () => {
  const { edge, sidecar, command } = await startWithEdge();
  await sidecar.events([{ type: 'menu', id: 3 }]);
  await sidecar.drained();
  expect(await command('status')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/default\/worker +ok +0 /),
  });

  edge.fault = () => ({ status: 401, body: { error: 'no \x1b]0;title\x07 \x9b2J \u202e\nfake line' } });
  await command('purge', 'post:9', '--wait');
  const [status, log, json] = await Promise.all([command('status'), command('log'), command('log', '--json')]);
  expect(status).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/default\/worker +blocked +1 .*fake line/s),
  });
  expect(log.stdout).toMatch(/blocked.*post:9.*fake line.*done in .*id-purge-.*menu:3/s);
  for (const { stdout } of [status, log, json]) expect(stdout).not.toMatch(/(?!\n)\p{Cc}|\u202e|^fake/mu);

  const outcomes = async (...args) =>
    (await command('log', '--json', ...args)).json().purges.map(({ outcome }) => outcome);
  expect(await outcomes('--tag', 'menu:3')).toEqual(['done']);
  expect(await outcomes('--post', '9')).toEqual(['blocked']);
  expect(await outcomes('--search', 'a&b')).toEqual([]);
  expect(await command('log', '--outcome', 'fine')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('outcome'),
  });
});

test('status fails for a rejected item, also when the health says something else', async () => {
  const { edge, sidecar, command } = await startWithEdge();
  edge.fault = () => ({ status: 400 });
  await sidecar.purge({ tags: ['bad'] });
  await sidecar.drained();
  await sidecar.admin('/api/v1/targets/default/worker/pause', {});
  expect(await command('status')).toMatchObject({ status: 1, stdout: expect.stringMatching(/paused.*rejected bad/s) });
});

test('control characters are spelt out, and JSON keeps its value', () => {
  const text = 'a\x1b[2J\x9b\u202e\r\x7f';
  expect(printable(text)).toBe(String.raw`a\u001b[2J\u009b\u202e\u000d\u007f`);
  expect(JSON.parse(printable(JSON.stringify(text)))).toBe(text);
});

test('explain gives the tags of an event, of an indexed page and of a page at its origin', async () => {
  const origin = createServer(({ url, headers }, response) => {
    response
      .writeHead(
        200,
        url === '/a/' && headers.host === new URL(sidecar.url).host ? { 'surrogate-key': 'site term:4' } : {},
      )
      .end();
  });
  await once(origin.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void origin.close());
  const atOrigin = ['--origin', `http://127.0.0.1:${origin.address().port}`];
  const sidecar = await startSidecar({ REPORT_RENDERS: 'true' });
  const explain = (...args: string[]) => cli(['explain', ...args], sidecar.env, { input: '{"type":"menu","id":5}' });

  expect((await explain('post:12')).stdout.split('\n')).toContain('post:12');
  expect((await explain('option:blogname')).stdout.split('\n')).toContain('option:blogname');
  expect((await explain('-', '--json')).json().tags).toContain('menu:5');
  expect(await explain('{"type":"novel"}')).toMatchObject({
    stdout: 'site\n',
    stderr: expect.stringContaining('does not know'),
  });
  expect(await explain('{"type":"post"}')).toMatchObject({ status: 2, stderr: expect.stringContaining('id') });
  expect(await sidecar.log()).toEqual([]);

  const indexed = `${sidecar.url}/page/`;
  await sidecar.signed('/api/v1/renders', { renders: [{ url: indexed, tags: ['post:8'], duration_ms: 1 }] });
  expect((await explain(indexed)).stdout).toMatch(/^ +post:8 +Pages that show post 8$/m);
  expect((await explain(`${sidecar.url}/a/`, '--json', ...atOrigin)).json().tags).toEqual(['site', 'term:4']);
  expect(await explain(`${sidecar.url}/b/`, ...atOrigin)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('no tags'),
  });
});
