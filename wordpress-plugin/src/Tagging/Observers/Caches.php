<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use Closure;
use PurgeSidecar\Cache\Keys;
use PurgeSidecar\Cache\Proxy;
use PurgeSidecar\Cache\Watched;
use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Tags;

/**
 * Records reads of the object cache: single posts, and results that WordPress or a plugin has kept there. It is the
 * only place where `get_post()`, which has no hook, can be seen, and where a read that never reaches the database can.
 */
final class Caches
{
    private const PROBE_GROUP = 'purge_sidecar_probe';

    /** Each asks for a group's `last_changed`, and has its query recorded by another observer. */
    private const OBSERVED_ELSEWHERE = [
        'WP_Query::generate_cache_key' => true, 'WP_Query::get_posts' => true, 'get_pages' => true,
        'WP_Term_Query::get_terms' => true, 'WP_Term_Query::generate_cache_key' => true,
        'WP_Comment_Query::get_comments' => true, 'WP_Comment_Query::fill_descendants' => true,
        'WP_User_Query::generate_cache_key' => true, 'WP_User_Query::query' => true, 'get_adjacent_post' => true,
        'wp_get_archives' => true, '_find_post_by_old_slug' => true, '_find_post_by_old_date' => true,
        'WP_User_Query::get_cache_last_changed' => true, 'count_user_posts' => true,
        // This one is a write.
        'wp_cache_set_last_changed' => true,
    ];

    /** What an unknown query on a group may find, beside what is public. */
    private const HIDDEN = [
        'terms' => [Ledger::TERMS_OF_HIDDEN_POSTS],
        'comment' => [Ledger::HELD_COMMENTS, Ledger::REJECTED_COMMENTS, Ledger::COMMENTS_OF_HIDDEN_POSTS],
    ];

    private Recorder $recorder;
    private Posts $posts;
    private bool $probed = false;

    public function __construct(Recorder $recorder, Posts $posts)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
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
                        $this->result($key, 'posts');
                    } elseif (empty($this->recorder->reads->posts[$key])) {
                        $this->posts->loaded($key, Caller::beyond(Posts::GETTERS));
                    }
                };
            case 'terms':
                return fn($key, bool $found) => \is_int($key)
                    ? $found || $this->termMissed($key)
                    : $this->result($key, $group);
            case 'comment':
            case 'users':
                return fn($key) => \is_int($key) || $this->result($key, $group);
            case 'sites':
                return fn($key) => $key === 'last_changed' && $this->cachedQuery($group);
            case 'transient':
            case 'site-transient':
                return fn() => $this->dependOnWholeCache();
            case 'timeinfo':
            case 'counts':
            case 'calendar':
                return fn($key) => $this->coreResult((string) $key, $group);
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
        return Keys::isCore($group) ? null : fn($key) => $this->pluginValue($key, $group);
    }

    /** @param mixed $key */
    private function pluginValue($key, string $group): void
    {
        // A cache that lasts one request was filled by this one, in plain view.
        if (wp_using_ext_object_cache() && ($name = Keys::valueName($key, $group))) {
            $this->recorder->reads->values += [$name => true, Keys::valueName(null, $group) => true];
            $this->dependOnWholeCache();
        }
    }

    /** A plugin may flush all of it to be rid of its own entries. */
    private function dependOnWholeCache(): void
    {
        if (is_multisite()) {
            $this->recorder->networkInterests['network:' . Ledger::WHOLE_CACHE] = true;
        } else {
            $this->recorder->reads->values[Ledger::WHOLE_CACHE] = true;
        }
    }

    /** If loading it leaves the cache empty, there is no such term yet. */
    private function termMissed(int $id): void
    {
        $reads = $this->recorder->reads;
        $this->recorder->defer(
            static fn() => wp_cache_get_multiple([$id], 'terms')[$id] || $reads->add(Tags::term($id, Tags::ANY_KIND))
        );
    }

    /** @param mixed $key Of anything but a single post, term, comment or user. */
    private function result($key, string $group): void
    {
        if ($key === 'last_changed') {
            $this->cachedQuery($group);
        } elseif ($key === 'all_page_ids') {
            $this->recorder->reads->listPosts('page');
        } else {
            $this->pluginValue($key, $group);
        }
    }

    private function cachedQuery(string $group): void
    {
        $reads = $this->recorder->reads;
        $caller = Caller::beyond(['wp_cache_get_last_changed' => true]);
        if ($caller->name === 'get_page_by_path') {
            $this->posts->soughtByPath();
        } elseif ($group === 'sites') {
            $this->recorder->networkInterests['network:sites'] = true;
        } elseif (!isset(self::OBSERVED_ELSEWHERE[$caller->name])) {
            $reads->add([
                'posts' => Tags::posts(Tags::ANY_KIND),
                'terms' => Tags::terms(Tags::ANY_KIND),
                'comment' => Tags::comments(),
                'users' => Tags::author(),
            ][$group]);
            $reads->values += array_fill_keys(self::HIDDEN[$group] ?? [], true);
        }
    }

    private function coreResult(string $key, string $group): void
    {
        $reads = $this->recorder->reads;
        // A feed's Last-Modified header is the whole site's, and says nothing about the feed.
        if ($group === 'timeinfo' && !Caller::within('WP::send_headers')) {
            $reads->add(strpos($key, 'lastcomment') === 0 ? Tags::comments() : Tags::posts(Tags::ANY_KIND));
        } elseif ($group === 'counts' && preg_match('/^(posts|comments|attachments)(?:-(.*))?/', $key, $match)) {
            $match[1] === 'comments'
                ? $reads->add(Tags::comments((int) ($match[2] ?? 0)))
                : $reads->listPosts($match[2] ?? 'attachment');
        } elseif ($group === 'calendar') {
            $reads->listPosts('post');
            $reads->values += ['start_of_week' => true, 'gmt_offset' => true];
        }
    }
}
