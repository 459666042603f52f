<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

use Closure;
use WP_Object_Cache;

/**
 * WordPress's own object cache, which lasts one request, with listeners on its reads. A page makes thousands of them,
 * so plain ones are answered here, which saves more than listening costs. All else is left to WordPress.
 */
final class WatchedCache extends WP_Object_Cache
{
    /** @var array<string, array<int|string, mixed>> The parent's private `$cache`, by reference. */
    private array $entries = [];

    /** On a network most keys have a prefix, and finding them is left to WordPress too. */
    private bool $hasPlainKeys;

    private Closure $listenerFor;

    /** @var array<string, Closure|false> By group. */
    private array $listeners = [];

    /** @param Closure(string): ?Closure $listenerFor As for CacheProxy::onRead(). */
    public function __construct(WP_Object_Cache $original, Closure $listenerFor)
    {
        $this->listenerFor = $listenerFor;
        $this->hasPlainKeys = !is_multisite();
        // Sharing keeps the original in step, should anything still hold it. Its counters are faster left unshared.
        $share = static function &(WP_Object_Cache $from, WP_Object_Cache $to): array {
            foreach (get_object_vars($from) as $name => $value) {
                if (\is_int($value)) {
                    $to->$name = $value;
                } else {
                    $to->$name = &$from->$name;
                }
            }
            return $from->cache;
        };
        $this->entries = &Closure::bind($share, null, WP_Object_Cache::class)($original, $this);
    }

    /**
     * @param mixed $key
     * @param mixed $group
     * @param mixed $force
     * @param mixed $found
     * @return mixed
     */
    public function get($key, $group = 'default', $force = false, &$found = null)
    {
        // Three reads in four are of `alloptions` and `notoptions`, and nobody listens to this group.
        if ($group === 'options' && \is_string($key) && $this->hasPlainKeys) {
            $value = $this->entries['options'][$key] ?? null;
            if (\is_array($value)) {
                $found = true;
                ++$this->cache_hits;
                return $value;
            }
        }
        $isPlain = $this->hasPlainKeys && $group && (\is_int($key) || (\is_string($key) && \trim($key) !== ''));
        if (!$isPlain) {
            $value = parent::get($key, $group, $force, $found);
        } elseif ($found = \array_key_exists($key, $this->entries[$group] ?? [])) {
            $value = $this->entries[$group][$key];
            ++$this->cache_hits;
        } else {
            $value = false;
            ++$this->cache_misses;
        }
        if ($listener = $this->listeners[$group] ??= ($this->listenerFor)((string) $group) ?? false) {
            $listener($key, $value);
        }
        return \is_object($value) ? clone $value : $value;
    }

    /**
     * This is how WordPress fills its caches in bulk, which is no read. Plugins do read posts' terms so.
     *
     * @param iterable<mixed> $keys
     * @param mixed $group
     * @param mixed $force
     * @return mixed[]
     */
    public function get_multiple($keys, $group = 'default', $force = false): array // phpcs:ignore PSR1.Methods
    {
        $values = [];
        $isPlain = $this->hasPlainKeys && $group;
        $entries = $isPlain ? $this->entries[$group] ?? [] : [];
        foreach ($keys as $key) {
            if (!$isPlain || !\is_int($key)) {
                $values[$key] = parent::get($key, $group, $force);
            } elseif (\array_key_exists($key, $entries)) {
                $values[$key] = \is_object($entries[$key]) ? clone $entries[$key] : $entries[$key];
                ++$this->cache_hits;
            } else {
                $values[$key] = false;
                ++$this->cache_misses;
            }
        }
        $taxonomy = CacheKeys::taxonomyOf((string) $group);
        if ($taxonomy && $listener = ($this->listenerFor)(CacheKeys::TERMS_IN_BULK)) {
            $listener(array_keys($values), $taxonomy);
        }
        return $values;
    }
}
