<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\CacheKeys;
use PurgeSidecar\Tagging\CacheProxy;
use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Tags;

/** Records reads of the object cache: single posts, and results that WordPress or a plugin has kept there. */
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
        // This one is a write.
        'wp_cache_set_last_changed' => true,
    ];

    private Recorder $recorder;
    private Posts $posts;
    private bool $probed = false;

    public function __construct(Recorder $recorder, Posts $posts)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
        wp_cache_add_non_persistent_groups([self::PROBE_GROUP]);
        CacheProxy::onRead([$this, 'read']);
    }

    /** False if the cache drop-in does not go through `$wp_object_cache`, or a plugin has replaced it. */
    public function seesReads(): bool
    {
        $this->probed = false;
        wp_cache_get('probe', self::PROBE_GROUP);
        return $this->probed;
    }

    /** @param int|string $key */
    public function read($key, string $group): void
    {
        if ($group === 'posts' && \is_int($key)) {
            $this->posts->loaded($key);
        } elseif (\substr($group, -14) === '_relationships') {
            $this->posts->termsRead((int) $key);
        } elseif ($key === 'last_changed' && in_array($group, ['posts', 'terms', 'comment', 'users', 'sites'], true)) {
            $this->cachedQuery($group);
        } elseif ($group === self::PROBE_GROUP) {
            $this->probed = true;
        } elseif ($name = CacheKeys::valueName($key, $group)) {
            $this->pluginValue($name, $group);
        } else {
            $this->coreResult((string) $key, $group);
        }
    }

    private function pluginValue(string $name, string $group): void
    {
        // A cache that lasts one request was filled by this one, in plain view.
        if (wp_using_ext_object_cache()) {
            $this->recorder->reads->values[$name] = true;
            $this->recorder->reads->values[(string) CacheKeys::valueName(null, $group)] = true;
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
        } elseif ($key === 'get_calendar' || $key === 'all_page_ids') {
            $reads->listPosts($key === 'get_calendar' ? 'post' : 'page');
        }
    }
}
