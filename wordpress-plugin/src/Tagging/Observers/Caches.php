<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use Closure;
use PurgeSidecar\Cache\Keys;
use PurgeSidecar\Cache\Proxy;
use PurgeSidecar\Cache\Watched;
use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Recorder;

/**
 * Listens to the object cache. It is the only place where `get_post()`, which has no hook, can be seen, and where a
 * read that never reaches the database can.
 */
final class Caches
{
    private const PROBE_GROUP = 'purge_sidecar_probe';

    private Recorder $recorder;
    private Posts $posts;
    private Terms $terms;
    private CachedResults $results;
    /** WordPress's own cache lasts one request, so the results in it need no listener: their reads were seen. */
    private bool $isBuiltIn;
    private bool $probed = false;

    public function __construct(Recorder $recorder, Posts $posts, Terms $terms)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
        $this->terms = $terms;
        $this->results = new CachedResults($recorder, $posts);
        $this->isBuiltIn = self::isBuiltIn($GLOBALS['wp_object_cache']);
        wp_cache_add_non_persistent_groups([self::PROBE_GROUP]);
        $listenerFor = Closure::fromCallable([$this, 'listenerFor']);
        if ($this->isBuiltIn) {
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
                return $this->posts->listener(Closure::fromCallable([$this->results, 'read']));
            case 'terms':
                return $this->terms->listener($this->resultListener($group));
            case 'comment':
                $other = $this->resultListener($group);
                return fn($key) => \is_int($key)
                    ? $this->recorder->reads->comments[$key] = true
                    : $other && $other($key);
            case 'users':
                return $this->resultListener($group);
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
            return $this->terms->listenerOfPosts(substr($group, 0, -14));
        }
        return $this->isBuiltIn || Keys::isCore($group) ? null : fn($key) => $this->results->pluginValue($key, $group);
    }

    private function resultListener(string $group): ?Closure
    {
        return $this->isBuiltIn ? null : fn($key) => \is_int($key) || $this->results->read($key, $group);
    }
}
