<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use Closure;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use WP_Post;

/** Records single posts, telling a post that is only linked to from one that is shown. */
final class PostObserver
{
    /** These hand a post on, so what counts is who called them. */
    private const GETTERS = [
        'WP_Post::get_instance' => true, 'WP_Post::filter' => true, 'get_post' => true, 'get_adjacent_post' => true,
        'get_previous_post' => true, 'get_next_post' => true, 'get_page_by_path' => true,
    ];

    /** These only fill caches, or have their results recorded by PostQueryObserver. */
    private const LOADERS = [
        '_get_non_cached_ids' => true, 'WP_Query::get_posts' => true, 'get_pages' => true,
        'update_object_term_cache' => true, 'wp_queue_posts_for_term_meta_lazyload' => true,
        'WP_Query::the_post' => true,
    ];

    private const LOOP = ['WP_Query::setup_postdata' => true, 'WP_Query::the_post' => true, 'setup_postdata' => true];

    /** These use no more than a post's title, address, date, status, type and password. */
    private const LINKERS = [
        'get_the_title' => true, 'get_permalink' => true, 'get_page_link' => true, '_get_page_link' => true,
        'get_post_permalink' => true, 'get_attachment_link' => true, 'get_page_uri' => true,
        'get_post_ancestors' => true, 'wp_get_post_parent_id' => true, 'get_post_status' => true,
        'get_post_type' => true, 'is_post_publicly_viewable' => true, 'wp_force_plain_post_permalink' => true,
        'post_password_required' => true, 'get_the_date' => true, 'get_the_time' => true, 'get_post_time' => true,
        'get_post_datetime' => true, 'wp_setup_nav_menu_item' => true, '_wp_menu_item_classes_by_context' => true,
        'get_adjacent_post_link' => true, 'get_adjacent_post_rel_link' => true, 'Walker_Page::start_el' => true,
        'render_block_core_navigation_link' => true, 'render_block_core_navigation_submenu' => true,
        'block_core_shared_navigation_item_should_render' => true, '_block_bindings_post_data_get_value' => true,
        'WP::parse_request' => true,
    ];

    private Recorder $recorder;

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    public function register(): void
    {
        // A post that was loaded for its link can still be handed to these.
        add_action('the_post', fn($post) => $this->entered($post));
        add_filter('get_the_excerpt', fn($text, $post = null) => $this->passShowing($text, $post), 10, 2);
        foreach (['get_the_modified_date', 'get_the_modified_time'] as $filter) {
            add_filter($filter, fn($date, $format = '', $post = null) => $this->passShowing($date, $post), 10, 3);
        }
        add_filter('wp_sitemaps_posts_entry', function ($entry, $post = null) {
            return array_keys((array) $entry) === ['loc'] ? $entry : $this->passShowing($entry, $post);
        }, PHP_INT_MAX, 2);
        add_action('wp', function (): void {
            $this->recorder->reads->postsBeforeNotFound = is_404() ? $this->recorder->reads->posts : null;
        }, PHP_INT_MIN);
    }

    /** For the cache's group of posts, whose other entries go to `$other`. */
    public function listener(Closure $other): Closure
    {
        return function ($id) use ($other): void {
            if (!\is_int($id)) {
                $other($id);
            } elseif (empty($this->recorder->reads->posts[$id])) {
                $this->loaded($id, Caller::beyond(self::GETTERS));
            }
        };
    }

    public function soughtByPath(): void
    {
        $caller = Caller::callBeyond(['wp_cache_get_last_changed' => true, 'get_page_by_path' => true]);
        // The main query's page is recorded if it is found, and what it sought if not.
        if ($caller->object === ($GLOBALS['wp_the_query'] ?? false)) {
            return;
        }
        $reads = $this->recorder->reads;
        [$path, , $types] = Caller::callBeyond(['wp_cache_get_last_changed' => true])->args + ['', null, 'page'];
        $types = is_array($types) ? $types : [$types, 'attachment'];
        if ($caller->name === 'WP::parse_request') {
            // A page can take over an archive's address. It names any single post whose address it takes.
            $this->recorder->defer(static function () use ($reads, $path, $types): void {
                if (!is_singular()) {
                    $reads->seek((string) $path, $types);
                }
            });
        } else {
            $this->recorder->guard(static fn() => $reads->seek((string) $path, $types, true));
        }
    }

    public function loaded(int $id, string $caller): void
    {
        if (!isset(self::LOADERS[$caller])) {
            $this->recorder->reads->readPost($id, !isset(self::LINKERS[$caller]));
        }
    }

    /** @param mixed $post */
    private function entered($post): void
    {
        // This block has a loop even for links, and PostQueryObserver knows from its settings whether it shows more.
        $isKnown = !empty($this->recorder->reads->posts[$post->ID ?? 0]);
        if (!$isKnown && Caller::beyond(self::LOOP) !== 'render_block_core_latest_posts') {
            $this->passShowing(null, $post);
        }
    }

    /**
     * @param mixed $value
     * @param mixed $post
     * @return mixed
     */
    private function passShowing($value, $post)
    {
        if ($post instanceof WP_Post) {
            $this->recorder->reads->showPost((int) $post->ID);
        }
        return $value;
    }
}
