import { expect, it } from 'vitest';
import { DONE, gate, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';
import { ADMIN_TOKEN } from '../support/sidecar.ts';

const start = inProcess();

async function startBoard() {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge, other: scriptedTarget() })]);
  const api = `${sidecar.url}/dashboard/queues/api/queues`;
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const get = async (path) => (await fetch(api + path, { headers })).json();
  return {
    ...sidecar,
    edge,
    get,
    put: async (path) => (await fetch(`${api}/default.edge/${path}`, { method: 'PUT', headers })).status,
    queue: async (status) => (await get(`?activeQueue=default.edge&status=${status}`)).queues[0],
  };
}

it('shows a pause and the work that waits, and resumes', async () => {
  const { put, get, purge, queue, target, drained } = await startBoard();
  await put('pause');
  await purge({ tags: names('post:', 500) });
  expect((await target()).paused).toBe(true);
  const { isPaused, counts, jobs } = await queue('waiting');
  expect([isPaused, counts.waiting, jobs[0].data.tags.length]).toEqual([true, 17, 30]);
  expect(await get(`/default.edge/${jobs[0].id}`)).toMatchObject({ status: 'waiting', job: { data: jobs[0].data } });

  await put('resume');
  await drained();
  await expect.poll(() => queue('waiting')).toMatchObject({ isPaused: false, counts: { waiting: 0, completed: 17 } });
});

it("shows a batch as a job, with its attempts and the edge's last answer, and retries it", async () => {
  const { edge, put, purge, queue, dispatcher, server } = await startBoard();
  const answer = gate();
  edge.answer = () => answer.opened.then(() => ({ result: 'blocked', message: '401 Unauthorized' }));
  await purge({ tags: ['post:1'] });
  const data = { site: 'default', target: 'edge', tags: ['post:1'], causes: ['manual'] };
  await expect.poll(() => queue('active')).toMatchObject({ jobs: [{ data }] });

  const [{ key }] = edge.attempts;
  answer.open();
  await expect.poll(() => queue('failed')).toMatchObject({ jobs: [{ id: key, failedReason: '401 Unauthorized' }] });
  // Its next attempt is put off for an hour, so that only the button can bring it on.
  await put('pause');
  const batches = `${dispatcher.lanes[0].rules.key}:batches`;
  await expect.poll(() => queue('active')).toMatchObject({ jobs: [] });
  const batch = JSON.parse(await server.cli('hget', batches, key));
  await server.cli('hset', batches, key, JSON.stringify({ ...batch, notBefore: Date.now() + 3_600_000 }));
  edge.answer = () => DONE;
  await put('resume');

  expect(await put(`${key}/retry`)).toBe(204);
  await expect.poll(() => queue('completed')).toMatchObject({ jobs: [{ id: key, returnValue: 'accepted' }] });
  expect((await queue('completed')).jobs[0].attempts).toBe(edge.attempts.length);
});

it('shows a rejected item as failed, until it is sent again', async () => {
  const { edge, put, purge, queue } = await startBoard();
  edge.answer = ({ items }) => (items.includes('bad') ? { result: 'rejected', message: '400 Bad tag' } : DONE);
  await purge({ tags: ['good', 'bad'] });
  await expect.poll(() => queue('failed')).toMatchObject({ jobs: [{ data: { tags: ['bad'] } }] });
  await expect.poll(edge.items).toEqual(['good']);
  edge.answer = () => DONE;
  expect(await put('retry/failed')).toBe(200);
  await expect.poll(edge.items).toEqual(['good', 'bad']);
  expect((await queue('failed')).counts.failed).toBe(0);
});

it('shows the halves of a split batch as waiting', async () => {
  const { edge, act, purge, queue } = await startBoard();
  edge.answer = () => act('pause').then(() => ({ result: 'rejected', message: '400 Bad tag' }));
  await purge({ tags: ['good', 'bad'] });
  await expect.poll(() => queue('waiting')).toMatchObject({ counts: { waiting: 2, active: 0, failed: 0 } });
});
