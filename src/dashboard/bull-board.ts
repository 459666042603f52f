import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import type { Queue } from 'bullmq';
import Fastify, { type FastifyInstance } from 'fastify';

const FONTS_FROM_ELSEWHERE = /<link href="https:[^>]*>/g;

/**
 * Bull Board on a Fastify of its own, which can be built after the sidecar has begun to listen.
 * Read-only: a job only wakes a sender, so pausing or removing one would neither hold nor drop a purge.
 */
export async function buildBullBoard(queues: readonly Queue[], prefix: string): Promise<FastifyInstance> {
  const serverAdapter = new FastifyAdapter();
  createBullBoard({
    serverAdapter,
    queues: queues.map((queue) => new BullMQAdapter(queue, { readOnlyMode: true })),
    options: { uiConfig: { boardTitle: 'Queues', miscLinks: [{ text: 'Dashboard', url: '/dashboard' }] } },
  });
  const board = Fastify();
  board.addHook('onSend', async (_request, reply, payload) => {
    const isPage = typeof payload === 'string' && String(reply.getHeader('content-type')).startsWith('text/html');
    return isPage ? payload.replace(FONTS_FROM_ELSEWHERE, '') : payload;
  });
  await board.register(serverAdapter.registerPlugin(), { prefix });
  await board.ready();
  return board;
}
