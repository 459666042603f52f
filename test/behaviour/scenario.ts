// The one behaviour that every edge must show, from a real WordPress through the real sidecar.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { until } from '../support/processes.ts';
import { startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { visit } from '../support/visit.ts';
import type { WordPress } from '../support/wordpress.ts';

export interface Edge {
  /** Where visitors connect. They send WordPress's public host, and read HIT or MISS from `X-Cache`. */
  url: string;
  /** The sidecar's settings for this edge. */
  env: Record<string, string>;
}

/**
 * Miss, hit, edit, fresh, hit again, while an unrelated page stays a hit. It starts a sidecar and makes its own
 * posts, so one WordPress can serve several edges in turn.
 */
export async function expectEditsToRefresh(wordpress: WordPress, edge: Edge): Promise<void> {
  const sidecar = await startSidecar({ SITE_URL: wordpress.url, ...edge.env });
  wordpress.define({ PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET });
  const get = (url: string) => visit(edge.url, url);

  /** Resolves with the PHP's result once the edge has confirmed the purges that it caused. */
  async function change(code: string) {
    const newestPurge = async () => JSON.stringify((await sidecar.log())[0]);
    const before = await newestPurge();
    const result = await wordpress.php(code);
    await until('a purge', async () => (await newestPurge()) !== before);
    await sidecar.drained();
    return result;
  }

  try {
    const run = randomBytes(4).toString('hex');
    const [unrelated, plain, accented] = await change(`
      $add = function ($type, $title) {
        $id = wp_insert_post(['post_type' => $type, 'post_title' => $title, 'post_content' => 'First ${run}', 'post_status' => 'publish']);
        return ['id' => $id, 'url' => get_permalink($id)];
      };
      return [$add('page', 'Unrelated ${run}'), $add('post', 'Plain ${run}'), $add('post', 'Привет 世界 ${run}')];`);
    // A render that begins a moment after a change counts as overlapping it, and would rightly be purged again.
    await sleep(1000);
    // WordPress links to lower-case escapes, and a browser sends upper-case ones for a typed address.
    const typed = accented.url.replace(/%../g, (sequence: string) => sequence.toUpperCase());
    expect(typed).not.toBe(accented.url);

    const edited = [plain.url, accented.url, typed, `${plain.url}?ref=mail`, `${wordpress.url}/`];
    for (const url of [unrelated.url, ...edited]) {
      expect(await get(url), url).toMatchObject({ status: 200, cache: 'MISS' });
      const hit = await get(url);
      expect(hit, url).toMatchObject({ cache: 'HIT', body: expect.stringContaining(`First ${run}`) });
      expect(Object.keys(hit.headers).filter((name) => /surrogate-key|cache-tag|ids-involved/.test(name))).toEqual([]);
    }

    await change(`
      foreach ([${plain.id}, ${accented.id}] as $id) wp_update_post(['ID' => $id, 'post_content' => 'Second ${run}']);`);

    for (const url of edited) {
      const freshAndCached = async () => {
        const { cache, body } = await get(url);
        return { cache, fresh: body.includes(`Second ${run}`) };
      };
      await expect.poll(freshAndCached, { message: url }).toEqual({ cache: 'HIT', fresh: true });
    }
    await sidecar.drained();
    expect((await get(unrelated.url)).cache, 'the unrelated page').toBe('HIT');
  } finally {
    await sidecar.stop('SIGTERM');
  }
}
