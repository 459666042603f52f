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
        'networks' => true, 'site-transient' => true,
    ];

    /** The prefix keeps these names clear of the real cache's properties. */
    private object $purgeSidecarCache;

    /** @var array{read: callable[], write: callable[]} */
    private array $purgeSidecarListeners = ['read' => [], 'write' => []];

    /** Calls `$listener($key, $group, $found)` after each read. */
    public static function onRead(callable $listener): void
    {
        self::install()->purgeSidecarListeners['read'][] = $listener;
    }

    /** Calls `$listener($key, $group, $method)` after each write. A null key stands for the whole group. */
    public static function onWrite(callable $listener): void
    {
        self::install()->purgeSidecarListeners['write'][] = $listener;
    }

    private static function install(): self
    {
        global $wp_object_cache;
        if (!$wp_object_cache instanceof self) {
            $proxy = new self();
            $proxy->purgeSidecarCache = $wp_object_cache ?? new \stdClass();
            $wp_object_cache = $proxy;
        }
        return $wp_object_cache;
    }

    /**
     * @param int|string $key
     * @param mixed $group
     * @param mixed $force
     * @param mixed $found
     * @param mixed ...$more
     * @return mixed
     */
    public function get($key, $group = 'default', $force = false, &$found = null, &...$more)
    {
        $value = $this->purgeSidecarCache->get($key, $group, $force, $found, ...$more);
        if (!isset(self::UNREMARKABLE[$group])) {
            foreach ($this->purgeSidecarListeners['read'] as $listener) {
                $listener($key, (string) $group, $value !== false);
            }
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
        foreach (self::keysOf($method, $args) as [$key, $group]) {
            if (!is_scalar($group) || isset(self::UNREMARKABLE[$group])) {
                continue;
            }
            $reading = $method === 'get_multiple';
            foreach ($this->purgeSidecarListeners[$reading ? 'read' : 'write'] as $listener) {
                $listener($key, (string) $group, $reading ? ($result[$key] ?? false) !== false : $method);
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

    /**
     * @param mixed[] $args
     * @return array<int, array{int|string|null, mixed}> The keys and groups that a call concerns.
     */
    private static function keysOf(string $method, array $args): array
    {
        switch ($method) {
            case 'delete':
                return [[$args[0], $args[1] ?? '']];
            case 'set':
            case 'replace':
            case 'incr':
            case 'decr':
            case 'increment':
            case 'decrement':
                return [[$args[0], $args[2] ?? '']];
            case 'flush_group':
                return [[null, $args[0]]];
            case 'get_multiple':
            case 'delete_multiple':
            case 'set_multiple':
                $keys = $method === 'set_multiple' ? array_keys($args[0]) : (array) $args[0];
                return array_map(static fn($key): array => [$key, $args[1] ?? ''], $keys);
            default:
                return [];
        }
    }
}
