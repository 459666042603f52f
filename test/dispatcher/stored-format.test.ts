// The code has other names for some of what format 1 stores, and work must survive an upgrade.
import { expect, it } from 'vitest';
import { inProcess, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();

it('keeps the key and field names of format 1', async () => {
  const edge = scriptedTarget();
  edge.answer = ({ items }) => ({ result: items.includes('refused') ? 'rejected' : 'blocked', message: 'no' });
  const { dispatcher, server, purge, becomes, act } = await start([site({ edge })]);
  const { key } = dispatcher.lanes[0].rules;
  const fieldsIn = async (hash) =>
    Object.keys(JSON.parse(await server.cli('hvals', `${key}:${hash}`)))
      .sort()
      .join(' ');

  await purge({ tags: ['refused'] });
  await becomes('rejected');
  expect(await fieldsIn('rejected')).toBe('at due failure note queue value');

  await purge({ tags: ['kept'] });
  await becomes('blocked');
  expect(await fieldsIn('batches')).toBe(
    'attempts cutAt due failedAt failure horizon key notBefore notes queue serial values',
  );

  await act('pause');
  await purge({ tags: ['waiting'] });
  expect(await server.cli('exists', `${key}:tags`, `${key}:tags:notes`, `${key}:tags:express`)).toBe('3');
});
