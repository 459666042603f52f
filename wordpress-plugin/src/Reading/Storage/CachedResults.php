<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Storage;

use PurgeSidecar\Cache\CacheKeys;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Content\PostObserver;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;

/** Records the results that WordPress or a plugin has kept in the object cache, and whose reads go unseen. */
final class CachedResults
{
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

    /** What an unknown query on a group may find, beside what the group's tag stands for. */
    private const ALSO_FOUND = [
        'terms' => [Names::TERMS_OF_HIDDEN_POSTS, 'term-details:description:any:#', 'term-details:meta:any:#'],
        'users' => ['author-details:#'],
        'comment' => [Names::HELD_COMMENTS, Names::REJECTED_COMMENTS, Names::COMMENTS_OF_HIDDEN_POSTS],
    ];

    private Recorder $recorder;
    private PostObserver $posts;

    public function __construct(Recorder $recorder, PostObserver $posts)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
    }

    /** @param mixed $key Of anything but a single post, term, comment or user. */
    public function read($key, string $group): void
    {
        if ($key === 'last_changed') {
            $this->cachedQuery($group);
        } elseif ($key === 'all_page_ids') {
            $this->recorder->reads->listPosts('page');
        } else {
            $this->pluginValue($key, $group);
        }
    }

    public function cachedQuery(string $group): void
    {
        $reads = $this->recorder->reads;
        $caller = Caller::beyond(['wp_cache_get_last_changed' => true]);
        if ($caller === 'get_page_by_path') {
            $this->posts->soughtByPath();
        } elseif ($group === 'sites') {
            $this->recorder->networkInterests['network:sites'] = true;
        } elseif (!isset(self::OBSERVED_ELSEWHERE[$caller])) {
            $chain = [
                'posts' => Tags::posts(Tags::ANY_KIND),
                'terms' => Tags::terms(Tags::ANY_KIND),
                'comment' => Tags::comments(),
                'users' => Tags::author(),
            ][$group];
            $reads->add($chain);
            $reads->values += array_fill_keys(self::ALSO_FOUND[$group] ?? [], true);
            $reads->fallBack($chain[0], "wp_cache_get_last_changed('$group')");
        }
    }

    public function coreResult(string $key, string $group): void
    {
        $reads = $this->recorder->reads;
        // A feed's Last-Modified header is the whole site's, and says nothing about the feed.
        if ($group === 'timeinfo' && !Caller::within('WP::send_headers')) {
            $reads->add(strpos($key, 'lastcomment') === 0 ? Tags::comments() : Tags::posts(Tags::ANY_KIND));
        } elseif ($group === 'counts' && preg_match('/^(posts|comments|attachments)(?:-(.*))?/', $key, $match)) {
            if ($match[1] === 'comments') {
                $reads->add(Tags::comments((int) ($match[2] ?? 0)));
            } else {
                $reads->listPosts($match[2] ?? 'attachment');
            }
        } elseif ($group === 'calendar') {
            $reads->listPosts('post');
            $reads->values += ['start_of_week' => true, 'gmt_offset' => true];
        }
    }

    /** @param mixed $key */
    public function pluginValue($key, string $group): void
    {
        // A cache that lasts one request was filled by this one, in plain view.
        $name = wp_using_ext_object_cache() ? CacheKeys::valueName($key, $group) : null;
        if ($name && !Rules::current()->isRecomputed($name)) {
            $this->recorder->reads->values += [$name => true, CacheKeys::valueName(null, $group) => true];
            $this->dependOnWholeCache();
        }
    }

    /** A plugin may flush all of it to be rid of its own entries. */
    public function dependOnWholeCache(): void
    {
        if (is_multisite()) {
            $this->recorder->networkInterests['network:' . CacheKeys::WHOLE_CACHE] = true;
        } else {
            $this->recorder->reads->values[CacheKeys::WHOLE_CACHE] = true;
        }
    }
}
