// Streams of edits. Most posts are edited once, so that no later edit can make up for a lost purge.
import { setTimeout as sleep } from 'node:timers/promises';
import { signedHeaders } from '../../support/sidecar.ts';
import type { WordPress } from '../../support/wordpress.ts';
import type { Answer } from './invariants.ts';
import type { Random } from './random.ts';
import type { SidecarService } from './sidecars.ts';
import type { Site } from './site.ts';

const GIVE_UP_MS = 30_000;

/** Begins `edit` at that interval, whether or not the last has ended. The result stops it and waits for the rest. */
function repeat(intervalMs: number, edit: () => Promise<unknown>) {
  const begun: Promise<unknown>[] = [];
  const timer = setInterval(() => begun.push(edit()), intervalMs);
  return async () => {
    clearInterval(timer);
    await Promise.all(begun);
  };
}

const postsIn = (tags: readonly string[]) => tags.flatMap((tag) => /^post:(\d+)$/.exec(tag)?.[1] ?? []).map(Number);

/** Signed webhooks, each to any of the sidecars. One that is refused is not sent again. */
export function webhookEditors(sidecars: SidecarService[], random: Random) {
  const answers: Answer[] = [];
  let lastPost = 0;

  async function send(site: Site, path: string, payload: object, tags: string[]): Promise<void> {
    const sidecar = random.pick(sidecars);
    const body = JSON.stringify(payload);
    const headers = signedHeaders(path, body, { secret: site.secret });
    const at = Date.now();
    const response = await fetch(sidecar.url + path, {
      method: 'POST',
      body,
      headers,
      signal: AbortSignal.timeout(GIVE_UP_MS),
    }).catch(() => undefined);
    answers.push({ status: response?.status, ms: sidecar.awakeSince(at) });
    if (response?.status === 202) site.edits.push(...tags.map((tag) => ({ tag, at })));
    await response?.text().catch(() => undefined);
  }

  const edit = (site: Site, ids: number[]) => {
    const tags = ids.map((id) => `post:${id}`);
    return send(site, '/api/v1/events', { events: [{ type: 'purge', tags }] }, tags);
  };

  return {
    answers,
    editPosts(site: Site, intervalMs: number) {
      site.whileInFlight = ({ tags }) => edit(site, [postsIn(tags)[0] ?? ++lastPost]);
      const nextPost = () => (random.chance(0.2) ? Math.max(lastPost - random.between(0, 30), 1) : ++lastPost);
      return repeat(intervalMs, () => edit(site, Array.from({ length: random.between(1, 3) }, nextPost)));
    },
    /** A `global` past the hour's quota outwaits the run, so only `site` is recorded as an edit. */
    purgeBroadly(site: Site, intervalMs: number) {
      const isGlobal = random.deck([true, true, false]);
      return repeat(intervalMs, () =>
        isGlobal()
          ? send(site, '/api/v1/purge', { global: true }, [])
          : send(site, '/api/v1/purge', { tags: ['site'] }, ['site']),
      );
    },
  };
}

/** Publishes posts, and now and then edits the last again. Whatever WordPress saves counts, whatever the sidecar said. */
export function editInWordPress(wordPress: WordPress, site: Site, random: Random) {
  const save = `
    $post = array('ID' => $args['id'], 'post_title' => uniqid(), 'post_content' => uniqid(), 'post_status' => 'publish');
    $id = $args['id'] ? wp_update_post($post) : wp_insert_post($post);
    return array('id' => $id, 'at' => floor(microtime(true) * 1000));`;
  let stopped = false;
  const editing = (async () => {
    for (let last = 0; !stopped; await sleep(400)) {
      const { id, at } = await wordPress.php(save, { args: { id: random.chance(0.3) ? last : 0 } });
      site.edits.push({ tag: `post:${id}`, at });
      last = id;
    }
  })();
  editing.catch(() => undefined); // Thrown when it is stopped.
  return () => {
    stopped = true;
    return editing;
  };
}
