<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Storage;

use Closure;
use PurgeSidecar\Cache\CacheKeys;
use PurgeSidecar\Cache\CacheProxy;
use PurgeSidecar\Cache\WatchedCache;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Content\PostObserver;
use PurgeSidecar\Reading\Content\TermObserver;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;

/**
 * Listens to the object cache. It is the only place where `get_post()`, which has no hook, can be seen, and where a
 * read that never reaches the database can.
 */
final class CacheObserver
{
    private const PROBE_GROUP = 'purge_sidecar_probe';

    private Recorder $recorder;
    private PostObserver $posts;
    private TermObserver $terms;
    private CachedResults $results;
    /** WordPress's own cache lasts one request, so the results in it need no listener: their reads were seen. */
    private bool $isBuiltIn;
    private bool $probed = false;

    public function __construct(Recorder $recorder, PostObserver $posts, TermObserver $terms)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
        $this->terms = $terms;
        $this->results = new CachedResults($recorder, $posts);
        $this->isBuiltIn = self::isBuiltIn($GLOBALS['wp_object_cache']);
    }

    public function register(): void
    {
        wp_cache_add_non_persistent_groups([self::PROBE_GROUP]);
        $listenerFor = Closure::fromCallable([$this, 'listenerFor']);
        if ($this->isBuiltIn) {
            $GLOBALS['wp_object_cache'] = new WatchedCache($GLOBALS['wp_object_cache'], $listenerFor);
        } else {
            CacheProxy::onRead($listenerFor);
            CacheProxy::hideAtFirst(static fn(string $name): bool => Rules::current()->isRecomputed($name));
        }
        $this->recorder->defer(fn() => $this->checkThatReadsAreSeen());
    }

    /** They are not if the cache drop-in does not go through `$wp_object_cache`, or a plugin has replaced it. */
    private function checkThatReadsAreSeen(): void
    {
        $this->probed = false;
        wp_cache_get('probe', self::PROBE_GROUP);
        if (!$this->probed) {
            $this->recorder->complete = false;
            $this->recorder->reads->fallBack(Tags::ANY, 'object-cache.php');
            // Changes to these are reported only if some page may have read them.
            foreach (get_taxonomies() as $taxonomy) {
                $this->recorder->reads->values[Names::termDetail('description', $taxonomy)] = true;
                $this->recorder->reads->values[Names::postTerms($taxonomy, 0)] = true;
            }
        }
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
                return $this->posts->listener(fn($key) => $this->results->read($key, $group));
            case 'terms':
                return $this->terms->listener(fn($key) => $this->readResult($key, $group));
            case 'comment':
                return fn($key) => $this->readComment($key);
            case 'users':
                return $this->isBuiltIn ? null : fn($key) => $this->readResult($key, $group);
            case 'sites':
                return fn($key) => $this->readSites($key);
            case 'transient':
            case 'site-transient':
                return fn() => $this->results->dependOnWholeCache();
            case 'timeinfo':
            case 'counts':
            case 'calendar':
                return fn($key) => $this->results->coreResult((string) $key, $group);
            case CacheKeys::TERMS_IN_BULK:
                return fn(array $posts, string $taxonomy) => $this->terms->readInBulk($posts, $taxonomy);
            case self::PROBE_GROUP:
                return fn() => $this->probed = true;
        }
        if ($taxonomy = CacheKeys::taxonomyOf($group)) {
            return $this->terms->listenerOfPosts($taxonomy);
        }
        if ($this->isBuiltIn || CacheKeys::isCore($group)) {
            return null;
        }
        return fn($key) => $this->results->pluginValue($key, $group);
    }

    /** @param mixed $key */
    private function readComment($key): void
    {
        if (\is_int($key)) {
            $this->recorder->reads->comments[$key] = true;
        } else {
            $this->readResult($key, 'comment');
        }
    }

    /** @param mixed $key */
    private function readSites($key): void
    {
        if ($key === 'last_changed') {
            $this->results->cachedQuery('sites');
        }
    }

    /** @param mixed $key */
    private function readResult($key, string $group): void
    {
        if (!$this->isBuiltIn && !\is_int($key)) {
            $this->results->read($key, $group);
        }
    }
}
