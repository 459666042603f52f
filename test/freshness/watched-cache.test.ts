// The plugin answers reads of WordPress's own object cache itself, and must answer as WordPress would.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { useSite } from '../plugin/support/site.ts';
import { tagsOf } from './support/crawler.ts';

const key = fc.constantFrom(1, '1', 2, 'alloptions', '', ' ', null, 1.5);
const group = fc.constantFrom('posts', 'options', 'users', 'default', '', null);
const value = fc.constantFrom(0, 5, 'text', false, null, [], 'an object');
const call = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom('set', 'add', 'replace'), key, value, group) },
  { weight: 6, arbitrary: fc.tuple(fc.constantFrom('get', 'get', 'delete'), key, group) },
  { weight: 2, arbitrary: fc.tuple(fc.constant('get_multiple'), fc.subarray([1, '2', 'alloptions', '']), group) },
  fc.tuple(fc.constant('incr'), key, fc.constant(1), group),
  fc.constantFrom(['flush_group', 'posts'], ['flush'], ['switch_to_blog', 1], ['switch_to_blog', 2]),
);

/** Every object that is read is then changed, which must not reach the cache. */
const ANSWERS = `
  $answers = function (WP_Object_Cache $cache, array $calls): array {
    $cache->add_global_groups('users');
    foreach ($calls as $args) {
      $method = array_shift($args);
      $args = array_map(fn($arg) => $arg === 'an object' ? (object) ['reads' => 0] : $arg, $args);
      $found = null;
      $answer = $method === 'get' ? $cache->get($args[0], $args[1], false, $found) : $cache->$method(...$args);
      foreach (array_filter(is_array($answer) ? $answer : [$answer], 'is_object') as $object) $object->reads++;
      $all[] = serialize([$answer, $found, $cache->cache_hits, $cache->cache_misses]);
    }
    return $all;
  };
  $listener = function ($key, $value) {};
  $watched = fn() => new PurgeSidecar\\Cache\\WatchedCache(new WP_Object_Cache(), fn() => $listener);
  return array_map(fn(array $calls) => [$answers(new WP_Object_Cache(), $calls), $answers($watched(), $calls)], $args);`;

describe.each([false, true])('with multisite %s', (multisite) => {
  const site = useSite({ multisite });

  it('the watched cache gives the answers of the plain one to any calls', async () => {
    const sequences = fc.sample(fc.array(call, { minLength: 60, maxLength: 60 }), 100);
    const answers = await site.wp.php(ANSWERS, { args: sequences });
    expect(answers).toHaveLength(100);
    for (const [plain, watched] of answers) expect(watched).toEqual(plain);
  });
});

/** WordPress's cache, as a class that cannot be extended. */
const FINAL_DROP_IN = `<?php
  $source = fn(string $file) => '?>' . file_get_contents(ABSPATH . WPINC . "/$file.php");
  eval(str_replace('class WP_Object_Cache', 'final class WP_Object_Cache', $source('class-wp-object-cache')));
  eval(preg_replace('/require_once [^;]+;/', '', $source('cache')));`;

describe('with a drop-in that has a class of its own', () => {
  const site = useSite();

  it('pages get the same tags', async () => {
    const tags = async () => tagsOf(await site.wp.request('/hello-world/')).filter((tag) => !tag.startsWith('option'));
    await tags();
    const plain = await tags();
    writeFileSync(join(site.wp.root, 'wp-content/object-cache.php'), FINAL_DROP_IN);
    expect(await site.wp.php(`return (new ReflectionClass('WP_Object_Cache'))->isFinal();`)).toBe(true);
    expect(plain).toContain('term:1');
    expect((await tags()).sort()).toEqual(plain.sort());
  });
});
