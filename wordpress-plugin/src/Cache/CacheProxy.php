<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

use Closure;

/** Stands in for an object cache of any make, passes everything on, and tells listeners of reads and writes. */
class CacheProxy
{
    /** The other methods that are watched, and where each takes the group. */
    private const GROUP_ARGUMENT = [
        'flush_group' => 0, 'get_multiple' => 1, 'set_multiple' => 1, 'delete_multiple' => 1, 'delete' => 1,
        'add' => 2, 'add_multiple' => 1, 'set' => 2, 'replace' => 2, 'incr' => 2, 'decr' => 2, 'increment' => 2,
        'decrement' => 2,
    ];

    /** These take the seconds that an entry lasts after its group. */
    private const STORES = ['add', 'add_multiple', 'set', 'set_multiple', 'replace'];

    /** The prefix keeps these names clear of the real cache's properties. */
    private object $purgeSidecarCache;

    /** @var Closure[] */
    private array $purgeSidecarReaders = [];

    /** @var array<string, Closure[]> What the readers gave for each group. */
    private array $purgeSidecarListeners = [];

    /** @var callable[] */
    private array $purgeSidecarWriters = [];

    private ?Closure $purgeSidecarIsHidden = null;

    /** @var array<string, true> */
    private array $purgeSidecarAsked = [];

    /**
     * Asks `$listenerFor($group)` once for each group. What it gives is called with the key and the value, or false,
     * after each read but those by which WordPress fills its caches in bulk.
     *
     * @param Closure(string): ?Closure $listenerFor
     */
    public static function onRead(Closure $listenerFor): void
    {
        $proxy = self::install();
        $proxy->purgeSidecarReaders[] = $listenerFor;
        $proxy->purgeSidecarListeners = [];
    }

    /**
     * Has the first read of some entries find nothing. What is then stored can be read as usual.
     *
     * @param Closure(string): bool $isHidden Takes the ledger's name for an entry.
     */
    public static function hideAtFirst(Closure $isHidden): void
    {
        self::install()->purgeSidecarIsHidden = $isHidden;
    }

    /** Calls `$listener($name, $method)` after each write of a plugin's, with the ledger's name for what it wrote. */
    public static function onWrite(callable $listener): void
    {
        self::install()->purgeSidecarWriters[] = $listener;
    }

    private static function install(): self
    {
        global $wp_object_cache;
        if ($wp_object_cache instanceof self) {
            return $wp_object_cache;
        }
        $isRedis = is_object($wp_object_cache) && RedisCacheProxy::suits($wp_object_cache);
        $proxy = $isRedis ? new RedisCacheProxy() : new self();
        if (is_object($wp_object_cache)) {
            [$proxy->purgeSidecarCache, $wp_object_cache] = [$wp_object_cache, $proxy];
        }
        return $proxy;
    }

    /**
     * @param int|string $key
     * @param mixed $group
     * @param mixed $force
     * @param mixed $found
     * @return mixed
     */
    public function get($key, $group = 'default', $force = false, &$found = null)
    {
        if ($this->purgeSidecarIsHidden && $this->purgeSidecarHides($key, (string) $group)) {
            $found = false;
            return false;
        }
        // Some drop-ins pass on arguments of their own.
        $value = \func_num_args() > 4
            ? $this->purgeSidecarCache->get($key, $group, $force, $found, ...array_slice(func_get_args(), 4))
            : $this->purgeSidecarCache->get($key, $group, $force, $found);
        foreach ($this->purgeSidecarListeners[$group] ?? $this->purgeSidecarListenersOf((string) $group) as $listener) {
            $listener($key, $value);
        }
        return $value;
    }

    /**
     * @param mixed[] $args
     * @return mixed
     */
    public function __call(string $method, array $args)
    {
        $result = $this->purgeSidecarCache->$method(...$args);
        foreach ($method === 'flush' ? $this->purgeSidecarWriters : [] as $listener) {
            $listener(CacheKeys::WHOLE_CACHE, $method);
        }
        $group = isset(self::GROUP_ARGUMENT[$method]) ? (string) ($args[self::GROUP_ARGUMENT[$method]] ?? '') : null;
        $taxonomy = $method === 'get_multiple' ? CacheKeys::taxonomyOf($group) : null;
        foreach ($taxonomy ? $this->purgeSidecarListenersOf(CacheKeys::TERMS_IN_BULK) : [] as $listener) {
            $listener((array) $args[0], $taxonomy);
        }
        if ($group === null || CacheKeys::isCore($group)) {
            return $result;
        }
        $keys = in_array($method, ['set_multiple', 'add_multiple'], true) ? array_keys($args[0]) : (array) $args[0];
        foreach ($method === 'flush_group' ? [null] : $keys as $key) {
            $name = CacheKeys::valueName($key, $group);
            if ($name === null) {
                continue;
            }
            if ($result && in_array($method, self::STORES, true)) {
                Expiries::note($key, $group, (int) ($args[self::GROUP_ARGUMENT[$method] + 1] ?? 0));
            }
            if ($method === 'get_multiple') {
                foreach ($this->purgeSidecarListenersOf($group) as $listener) {
                    $listener($key, $result[$key] ?? false);
                }
            } elseif (strpos($method, 'add') !== 0) {
                // To add an entry is to fill the cache, which changes nothing.
                foreach ($this->purgeSidecarWriters as $listener) {
                    $listener($name, $method);
                }
            }
        }
        return $result;
    }

    /** @return mixed */
    public function &__get(string $name)
    {
        if (array_key_exists($name, get_object_vars($this->purgeSidecarCache))) {
            return $this->purgeSidecarCache->$name;
        }
        $value = $this->purgeSidecarCache->$name;
        return $value;
    }

    /** @param mixed $value */
    public function __set(string $name, $value): void
    {
        $this->purgeSidecarCache->$name = $value;
    }

    public function __isset(string $name): bool
    {
        return isset($this->purgeSidecarCache->$name);
    }

    /** @param mixed $key */
    private function purgeSidecarHides($key, string $group): bool
    {
        $name = CacheKeys::isCore($group) || !is_scalar($key) ? null : CacheKeys::valueName($key, $group);
        if ($name === null || isset($this->purgeSidecarAsked[$name]) || !($this->purgeSidecarIsHidden)($name)) {
            return false;
        }
        $this->purgeSidecarAsked[$name] = true;
        return true;
    }

    /** @return Closure[] */
    private function purgeSidecarListenersOf(string $group): array
    {
        return $this->purgeSidecarListeners[$group] ??= array_filter(
            array_map(static fn(Closure $listenerFor): ?Closure => $listenerFor($group), $this->purgeSidecarReaders)
        );
    }
}
