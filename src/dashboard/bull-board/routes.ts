import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../http/refusal.ts';
import type { App, Services } from '../../http/services.ts';
import { BULL_BOARD_HEADERS } from '../headers.ts';

const PREFIX = '/dashboard/queues';

/** Bull Board's other actions would drop or alter a job, and leave its purge as it was. */
const ACTIONS = /^\/api\/queues(?:\/[\w.-]+)?\/(?:pause|resume|retry\/failed|[\w-]+\/retry)$/;

/** Hands requests to Bull Board, which is loaded by the first of them. */
export function queueRoutes(app: App, services: Services): void {
  const { access, dispatcher } = services;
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
    if (request.method === 'PUT' && !ACTIONS.test(request.url.slice(PREFIX.length))) {
      throw new Refusal(405, 'A target can be paused, resumed and retried here, and nothing else');
    }
    board ??= import('./board.ts').then(({ buildBullBoard }) => buildBullBoard(services, PREFIX));
    const { routing } = await board;
    reply.hijack();
    for (const [name, value] of Object.entries(BULL_BOARD_HEADERS)) reply.raw.setHeader(name, value);
    reply.raw.setHeader('cache-control', 'no-store');
    return routing(request.raw, reply.raw);
  }

  app.get(PREFIX, handler);
  app.get(`${PREFIX}/*`, handler);
  // Before Fastify reads the body, which is Bull Board's to read.
  app.put(`${PREFIX}/*`, { onRequest: handler }, () => undefined);
}
