<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use Closure;
use PurgeSidecar\Cache\Keys;
use PurgeSidecar\Cache\Proxy;
use PurgeSidecar\Cache\Watched;
use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Tags;

/**
 * Listens to the object cache. It is the only place where `get_post()`, which has no hook, can be seen, and where a
 * read that never reaches the database can.
 */
final class Caches
{
    private const PROBE_GROUP = 'purge_sidecar_probe';

    private Recorder $recorder;
    private Posts $posts;
    private CachedResults $results;
    private bool $probed = false;

    public function __construct(Recorder $recorder, Posts $posts)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
        $this->results = new CachedResults($recorder, $posts);
        wp_cache_add_non_persistent_groups([self::PROBE_GROUP]);
        $listenerFor = fn(string $group): ?Closure => $this->listenerFor($group);
        if (self::isBuiltIn($GLOBALS['wp_object_cache'])) {
            $GLOBALS['wp_object_cache'] = new Watched($GLOBALS['wp_object_cache'], $listenerFor);
        } else {
            Proxy::onRead($listenerFor);
        }
    }

    /** False if the cache drop-in does not go through `$wp_object_cache`, or a plugin has replaced it. */
    public function seesReads(): bool
    {
        $this->probed = false;
        wp_cache_get('probe', self::PROBE_GROUP);
        return $this->probed;
    }

    /** @param mixed $cache A drop-in's class may have the same name as WordPress's. */
    private static function isBuiltIn($cache): bool
    {
        $class = \is_object($cache) && !wp_using_ext_object_cache() ? new \ReflectionClass($cache) : null;
        return $class && Caller::isCoreFile((string) $class->getFileName()) && $class->hasProperty('cache');
    }

    /** Hooks already tell about the groups that get none, such as options and meta. */
    private function listenerFor(string $group): ?Closure
    {
        switch ($group) {
            case 'posts':
                return function ($key): void {
                    if (!\is_int($key)) {
                        $this->results->read($key, 'posts');
                    } elseif (empty($this->recorder->reads->posts[$key])) {
                        $this->posts->loaded($key, Caller::beyond(Posts::GETTERS));
                    }
                };
            case 'terms':
                return fn($key, bool $found) => \is_int($key)
                    ? $found || $this->termMissed($key)
                    : $this->results->read($key, $group);
            case 'comment':
            case 'users':
                return fn($key) => \is_int($key) || $this->results->read($key, $group);
            case 'sites':
                return fn($key) => $key === 'last_changed' && $this->results->cachedQuery($group);
            case 'transient':
            case 'site-transient':
                return fn() => $this->results->dependOnWholeCache();
            case 'timeinfo':
            case 'counts':
            case 'calendar':
                return fn($key) => $this->results->coreResult((string) $key, $group);
            case self::PROBE_GROUP:
                return fn() => $this->probed = true;
        }
        if (substr($group, -14) === '_relationships') {
            return function ($id): void {
                if (empty($this->recorder->reads->posts[(int) $id]) && !$this->recorder->preloadsTerms) {
                    $this->posts->loaded((int) $id, Caller::beyond(Terms::GETTERS));
                }
            };
        }
        return Keys::isCore($group) ? null : fn($key) => $this->results->pluginValue($key, $group);
    }

    /** If loading it leaves the cache empty, there is no such term yet. */
    private function termMissed(int $id): void
    {
        $reads = $this->recorder->reads;
        $this->recorder->defer(
            static fn() => wp_cache_get_multiple([$id], 'terms')[$id] || $reads->add(Tags::term($id, Tags::ANY_KIND))
        );
    }
}
