import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { App, Services } from '../http/services.ts';
import { BULL_BOARD_HEADERS } from './headers.ts';

const PREFIX = '/dashboard/queues';

/** Hands GET requests to Bull Board, which is loaded by the first of them. */
export function queueRoutes(app: App, { access, dispatcher }: Services): void {
  let board: Promise<FastifyInstance> | undefined;

  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    try {
      await access.check(request, reply);
      // BullMQ holds a command for as long as Redis is away; this refuses at once.
      await Promise.all(dispatcher.lanes.slice(0, 1).map((lane) => dispatcher.inspect(lane)));
    } catch (error) {
      // The dashboard offers the sign-in, or says that Redis is away.
      if (request.headers.accept?.startsWith('text/html')) return reply.redirect('/dashboard');
      throw error;
    }
    board ??= import('./bull-board.ts').then(({ buildBullBoard }) => buildBullBoard(dispatcher.queues, PREFIX));
    const { routing } = await board;
    reply.hijack();
    for (const [name, value] of Object.entries(BULL_BOARD_HEADERS)) reply.raw.setHeader(name, value);
    reply.raw.setHeader('cache-control', 'no-store');
    return routing(request.raw, reply.raw);
  }

  app.get(PREFIX, handler);
  app.get(`${PREFIX}/*`, handler);
}
