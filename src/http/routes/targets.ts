import { z } from 'zod';
import type { Lane } from '../../dispatcher/lane/lane.ts';
import type { Guards } from '../auth.ts';
import { describeTarget } from '../describe-target.ts';
import { Refusal } from '../refusal.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import { targetStatus } from '../schemas/status.ts';
import type { App, Services } from '../services.ts';

export function targetRoutes(app: App, { dispatcher }: Services, guards: Guards): void {
  function action(name: string, summary: string, act: (lane: Lane) => Promise<void>): void {
    app.post(`/api/v1/targets/:site/:target/${name}`, {
      schema: {
        summary,
        tags: ['Targets'],
        security: ADMIN,
        params: z.object({ site: z.string(), target: z.string() }),
        response: { 200: targetStatus, ...refusals(401, 404, 503) },
      },
      preValidation: guards.admin,
      async handler({ params: { site, target }, log }) {
        const lane = dispatcher.lanes.find(({ id }) => id === `${site}/${target}`);
        if (!lane) throw new Refusal(404, `The targets are: ${dispatcher.lanes.map(({ id }) => id).join(', ')}`);
        await act(lane);
        log.info({ site, target, action: name }, 'An operator acted on a target');
        return describeTarget(await dispatcher.inspect(lane));
      },
    });
  }

  action('pause', 'Stop sending, and keep collecting work', (lane) => dispatcher.setPaused(lane, true));
  action('resume', 'Send again after a pause', (lane) => dispatcher.setPaused(lane, false));
  action('retry', 'Try failed batches and rejected items now', (lane) => dispatcher.retry(lane));
  action('emptied', 'Say that the cache has been emptied by hand', (lane) => dispatcher.markEmptied(lane));
  action('dismiss', 'Forget the rejected items', (lane) => dispatcher.dismissRejected(lane));
}
