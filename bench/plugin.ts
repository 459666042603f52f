// The plugin's cost in WordPress: the same requests with and without it, in turn, on one site.
import { startReceiver } from '../test/support/receiver.ts';
import { startRedis } from '../test/support/redis.ts';
import { startSidecar, WEBHOOK_SECRET } from '../test/support/sidecar.ts';
import { PLUGIN, startWordPress, type WordPress } from '../test/support/wordpress.ts';
import { type Figure, median } from './measure.ts';

/** On a shared machine one pair's difference varies by three times the plugin's cost, so it takes many. */
const RENDER_PAIRS = 500;
const SAVE_PAIRS = 150;
const MAX_RENDER_SHARE = 0.08;
const MAX_SAVE_MS = 10;

const PATHS = ['/', '/entry-20/', '/category/topic-1/', '/sample-page/'];

/** Leaves the plugin out of a request that asks for it. */
const WITHOUT = `
  if (isset($_SERVER['HTTP_X_WITHOUT'])) add_filter('option_active_plugins', fn($all) => array_diff($all, ['${PLUGIN}']));`;

const CONTENT = `
  $body = str_repeat('<!-- wp:paragraph --><p>' . str_repeat('Some words. ', 40) . '</p><!-- /wp:paragraph -->', 8);
  $topics = array_map(fn($n) => wp_create_category("Topic $n"), range(0, 3));
  foreach (range(1, 40) as $n) {
    $id = wp_insert_post(['import_id' => 100 + $n, 'post_title' => "Entry $n", 'post_content' => $body,
      'post_status' => 'publish', 'post_date' => gmdate('Y-m-d', 1577880000 + $n * 86400) . ' 12:00:00',
      'post_category' => [$topics[$n % 4]], 'tags_input' => ['tag ' . $n % 5, 'tag ' . $n % 7]]);
    wp_insert_comment(['comment_post_ID' => $id, 'comment_content' => 'Well put.']);
  }`;

interface Comparison {
  plain: number;
  added: number;
}

type Send = (headers: Record<string, string>) => Promise<Response>;

/** Each pair runs back to back, and the median difference discounts the machine's noise. */
async function compare(rounds: number, send: Send): Promise<Comparison> {
  const time = async (without: boolean): Promise<number> => {
    const start = performance.now();
    const response = await send(without ? { 'x-without': '1' } : {});
    const took = performance.now() - start;
    if (!response.ok) throw new Error(`WordPress answered ${response.status}`);
    return took;
  };
  const pairs: Comparison[] = [];
  for (let round = -5; round < rounds; round++) {
    // PHP-FPM's workers take turns too, so a fixed order could give each side workers of its own.
    const withoutFirst = Math.random() < 0.5;
    const [first, second] = [await time(withoutFirst), await time(!withoutFirst)];
    const [plain, watched] = withoutFirst ? [first, second] : [second, first];
    if (round >= 0) pairs.push({ plain, added: watched - plain });
  }
  return { plain: median(pairs.map(({ plain }) => plain)), added: median(pairs.map(({ added }) => added)) };
}

async function render(wp: WordPress, theme: string): Promise<Figure> {
  await wp.php(`switch_theme('${theme}');`);
  let [plain, added] = [0, 0];
  for (const path of PATHS) {
    const page = await compare(RENDER_PAIRS, (headers) => wp.request(path, { headers }));
    plain += page.plain / PATHS.length;
    added += page.added / PATHS.length;
  }
  return {
    measure: `The plugin's cost on an uncached render, ${theme}`,
    result: `${added.toFixed(2)} ms, ${((100 * added) / plain).toFixed(1)}%`,
    baseline: `${plain.toFixed(1)} ms without it`,
    must: { reach: `${100 * MAX_RENDER_SHARE}%`, met: added / plain <= MAX_RENDER_SHARE },
  };
}

async function save(wp: WordPress): Promise<Figure> {
  const { cookie, restNonce } = await wp.login();
  let saves = 0;
  const { plain, added } = await compare(SAVE_PAIRS, (headers) =>
    wp.request('/wp-json/wp/v2/posts/120', {
      method: 'POST',
      headers: { ...headers, cookie, 'x-wp-nonce': restNonce, 'content-type': 'application/json' },
      body: JSON.stringify({ title: `Saved ${++saves}`, content: `Body ${saves}`, categories: [2 + (saves % 4)] }),
    }),
  );
  return {
    measure: "The plugin's cost on a save from the block editor",
    result: `${added.toFixed(1)} ms`,
    baseline: `${plain.toFixed(1)} ms without it`,
    must: { reach: `${MAX_SAVE_MS} ms`, met: added <= MAX_SAVE_MS },
  };
}

export async function plugin(): Promise<Figure[]> {
  const [edge, redis] = await Promise.all([startReceiver(), startRedis()]);
  const sidecar = await startSidecar({ ...edge.env, REDIS_URL: redis.url });
  const wp = await startWordPress({
    server: 'fpm',
    // PHP's default. The tests' 0 checks every file's date at every request.
    ini: ['opcache.revalidate_freq=2'],
    constants: { PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET },
    muPlugins: { without: WITHOUT },
  });
  try {
    await wp.php(CONTENT);
    return [await render(wp, 'twentytwentyone'), await render(wp, 'twentytwentythree'), await save(wp)];
  } finally {
    await Promise.all([wp.stop(), sidecar.stop(), redis.stop()]);
    edge.close();
  }
}
