<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/**
 * Stands in for WordPress's object cache and passes everything on. It is the only place where `get_post()`, which
 * has no hook, can be seen, and where a read that never reaches the database can.
 */
final class CacheProxy
{
    /** WordPress reads these all the time, and hooks already tell about them. */
    private const UNREMARKABLE = [
        'options' => true, 'post_meta' => true, 'term_meta' => true, 'user_meta' => true, 'comment_meta' => true,
        'users' => true, 'userlogins' => true, 'userslugs' => true, 'useremail' => true, 'themes' => true,
        'theme_json' => true, 'theme_files' => true, 'plugins' => true, 'translation_files' => true,
        'networks' => true, 'site-options' => true, 'transient' => true, 'site-transient' => true,
    ];

    /** The other methods that are watched, and where each takes the group. */
    private const GROUP_ARGUMENT = [
        'flush_group' => 0, 'get_multiple' => 1, 'set_multiple' => 1, 'delete_multiple' => 1, 'delete' => 1,
        'set' => 2, 'replace' => 2, 'incr' => 2, 'decr' => 2, 'increment' => 2, 'decrement' => 2,
    ];

    /** The prefix keeps these names clear of the real cache's properties. */
    private object $purgeSidecarCache;

    /**
     * Most reads are of `alloptions` and `notoptions`. Answering them here, until anything is written, saves more
     * than forwarding all the others costs.
     *
     * @var array<string, mixed[]>
     */
    private array $purgeSidecarOptions = [];

    /** @var callable[] */
    private array $purgeSidecarReaders = [];

    /** @var callable[] */
    private array $purgeSidecarWriters = [];

    /** Calls `$listener($key, $group, $found)` after each read, except when WordPress fills its caches in bulk. */
    public static function onRead(callable $listener): void
    {
        self::install()->purgeSidecarReaders[] = \Closure::fromCallable($listener);
    }

    /** Calls `$listener($key, $group, $method)` after each write of a plugin's. A null key stands for the group. */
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
        $proxy = new self();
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
        if ($group === 'options' && isset($this->purgeSidecarOptions[$key])) {
            $found = true;
            return $this->purgeSidecarOptions[$key];
        }
        // Some drop-ins pass on arguments of their own.
        $value = \func_num_args() > 4
            ? $this->purgeSidecarCache->get($key, $group, $force, $found, ...array_slice(func_get_args(), 4))
            : $this->purgeSidecarCache->get($key, $group, $force, $found);
        if ($group === 'options' && \is_array($value) && !wp_using_ext_object_cache()) {
            return $this->purgeSidecarOptions[$key] = $value;
        }
        if (isset(self::UNREMARKABLE[$group]) || ($group === 'terms' && \is_int($key))) {
            return $value;
        }
        foreach ($this->purgeSidecarReaders as $listener) {
            $listener($key, (string) $group, $value !== false);
        }
        return $value;
    }

    /**
     * @param mixed[] $args
     * @return mixed
     */
    public function __call(string $method, array $args)
    {
        $this->purgeSidecarOptions = [];
        $result = $this->purgeSidecarCache->$method(...$args);
        $reading = $method === 'get_multiple';
        $listeners = $reading ? $this->purgeSidecarReaders : $this->purgeSidecarWriters;
        if (!$listeners || !isset(self::GROUP_ARGUMENT[$method])) {
            return $result;
        }
        $group = (string) ($args[self::GROUP_ARGUMENT[$method]] ?? '');
        if (!wp_using_ext_object_cache() || isset(self::UNREMARKABLE[$group]) || CacheKeys::isCore($group)) {
            return $result;
        }
        $keys = $method === 'set_multiple' ? array_keys($args[0]) : (array) $args[0];
        foreach ($method === 'flush_group' ? [null] : $keys as $key) {
            foreach ($listeners as $listener) {
                $listener($key, $group, $reading ? ($result[$key] ?? false) !== false : $method);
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
        $this->purgeSidecarOptions = [];
        $this->purgeSidecarCache->$name = $value;
    }

    public function __isset(string $name): bool
    {
        return isset($this->purgeSidecarCache->$name);
    }
}
