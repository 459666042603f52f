<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

use Closure;
use WP_Object_Cache;

/**
 * WordPress's own object cache, which lasts one request, with listeners on its reads. A page makes thousands of them,
 * so hits are answered here, which saves more than listening costs. All else is left to WordPress.
 */
final class Watched extends WP_Object_Cache
{
    /** @var array<string, array<int|string, mixed>> The parent's private `$cache`, by reference. */
    private array $entries = [];

    /** On a network most keys have a prefix, and finding them is left to WordPress too. */
    private bool $hasPlainKeys;

    private Closure $listenerFor;

    /** @var array<string, Closure|false> By group. */
    private array $listeners = [];

    /** @param Closure(string): ?Closure $listenerFor As for Proxy::onRead(). */
    public function __construct(WP_Object_Cache $original, Closure $listenerFor)
    {
        $this->listenerFor = $listenerFor;
        $this->hasPlainKeys = !is_multisite();
        // Sharing every property keeps the original in step, should anything still hold it.
        $share = static function &(WP_Object_Cache $from, WP_Object_Cache $to): array {
            foreach (array_keys(get_object_vars($from)) as $name) {
                $to->$name = &$from->$name;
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
        // Most reads are of these two, and nobody listens for them.
        if ($key === 'notoptions' || $key === 'alloptions') {
            $value = $this->entries[$group][$key] ?? null;
            if (\is_array($value) && $this->hasPlainKeys) {
                $found = true;
                ++$this->cache_hits;
                return $value;
            }
        }
        if ($this->hasPlainKeys && (\is_string($key) || \is_int($key)) && isset($this->entries[$group][$key])) {
            $value = $this->entries[$group][$key];
            $found = true;
            ++$this->cache_hits;
        } else {
            $value = parent::get($key, $group, $force, $found);
        }
        if ($listener = $this->listeners[$group] ??= ($this->listenerFor)((string) $group) ?? false) {
            $listener($key, (bool) $found);
        }
        return \is_object($value) ? clone $value : $value;
    }

    /**
     * This is how WordPress fills its caches in bulk, which is not a read that anyone listens for.
     *
     * @param iterable<mixed> $keys
     * @param mixed $group
     * @param mixed $force
     * @return mixed[]
     */
    public function get_multiple($keys, $group = 'default', $force = false): array // phpcs:ignore PSR1.Methods
    {
        $values = [];
        foreach ($keys as $key) {
            if ($this->hasPlainKeys && \is_int($key)) {
                $value = $this->entries[$group][$key] ?? null;
                if ($value !== null) {
                    $values[$key] = \is_object($value) ? clone $value : $value;
                    ++$this->cache_hits;
                    continue;
                }
            }
            $values[$key] = parent::get($key, $group, $force);
        }
        return $values;
    }
}
