// A site's credentials, tried for real: WordPress's on the sidecar, and the sidecar's on each edge.
import type { SiteConfig } from '../../config/config.ts';
import type { TargetStatus } from '../../http/schemas/status.ts';
import { PROBE_AGENT } from '../../http/sender.ts';
import { request } from '../../pages/request.ts';
import { sign } from '../../signer/signer.ts';
import { clockOf } from './clock.ts';
import { type Finding, fail, ok, warn } from './finding.ts';
import { knowsTags, purgeAndWait, type Session } from './purge.ts';

const EVENTS_PATH = '/api/v1/events';
/** A tag or path that no page has. */
const PROBE = 'purge-sidecar-doctor';

export async function* checkSite(session: Session, site: SiteConfig): AsyncGenerator<Finding> {
  yield await checkWebhook(session, site);

  for (const { name, signedUrl } of site.targets) {
    const reply = signedUrl && (await request(`${signedUrl}/api/v1/purge`).catch(() => undefined));
    if (reply) yield* clockOf(`The edge ${site.name}/${name}'s`, reply);
  }

  // A tag sent to a cache without tags may be widened to the whole site.
  const probe = knowsTags(site) ? { tags: [PROBE] } : { urls: [`${site.url ?? 'http://probe.invalid'}/${PROBE}`] };
  const { targets } = await purgeAndWait(session, site, probe);
  yield* targets.map(judge);
}

async function checkWebhook({ client }: Session, site: SiteConfig): Promise<Finding> {
  const body = JSON.stringify({ events: [], prefix: site.tagPrefix });
  const signature = sign({ method: 'POST', path: EVENTS_PATH, body: Buffer.from(body) }, site.secrets[0] ?? '');
  const reply = await request(client.url + EVENTS_PATH, {
    body,
    headers: { 'content-type': 'application/json', 'user-agent': PROBE_AGENT, ...signature },
  });
  if (reply.status === 202) return ok('webhook', `The sidecar accepts the secret of site ${site.name}`);
  const message = `A webhook for site ${site.name} got ${reply.status}: ${reply.body.slice(0, 300)}`;
  return fail(
    'webhook',
    message,
    'The sidecar runs with other settings than these. Restart it, or run this with its settings.',
  );
}

function judge({ site, name, dry_run, backlog, health, failure, rejected: [rejected] }: TargetStatus): Finding {
  const id = `${site}/${name}`;
  if (dry_run) return warn('edge', `${id} sends nothing`, 'Set EDGE_TYPE and its options, as docs/edges.md shows.');
  if (rejected) {
    return fail('edge', `${id} rejected a test purge: ${rejected.message}`, "Check the site's URL and the zone id.");
  }
  if (backlog === 0) return ok('edge', `${id} confirmed a test purge`);
  if (health === 'paused') return fail('edge', `${id} is paused`, 'Resume it in the dashboard.');
  if (health === 'blocked') {
    return fail(
      'edge',
      `${id}: ${failure?.message}`,
      'Mend its credentials or the cache, and restart the sidecar. No purge is lost meanwhile.',
    );
  }
  if (health === 'retrying') {
    return fail(
      'edge',
      `${id}: ${failure?.message}`,
      'Check its URL, and that the edge is up and reachable from the sidecar.',
    );
  }
  const reason = health === 'throttled' ? 'is over its quota' : 'has not been sent the test purge yet';
  return warn(
    'edge',
    `${id} ${reason}, so it is unchecked`,
    'Mend any failure above, or run this with a longer --timeout.',
  );
}
