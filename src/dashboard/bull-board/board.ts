import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import Fastify, { type FastifyInstance } from 'fastify';
import type { Services } from '../../http/services.ts';
import { targetQueues } from './target-queue.ts';

const FONTS_FROM_ELSEWHERE = /<link href="https:[^>]*>/g;

/** Bull Board on a Fastify of its own, which can be built after the sidecar has begun to listen. */
export async function buildBullBoard({ dispatcher, pageJobs }: Services, prefix: string): Promise<FastifyInstance> {
  const serverAdapter = new FastifyAdapter();
  createBullBoard({
    serverAdapter,
    // The sidecar gives an unfinished task to a new job by itself.
    queues: [...targetQueues(dispatcher), new BullMQAdapter(pageJobs.queue, { readOnlyMode: true })],
    options: {
      // To list the workers takes CLIENT LIST, which the documented ACL does not allow.
      uiConfig: { boardTitle: 'Queues', showWorkers: false, miscLinks: [{ text: 'Dashboard', url: '/dashboard' }] },
    },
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
