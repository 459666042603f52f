<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Recorder;

/** Records single posts, telling a post that is only linked to from one that is shown. */
final class Posts
{
    /** These hand a post on, so what counts is who called them. */
    public const GETTERS = [
        'WP_Post::get_instance' => true, 'WP_Post::filter' => true, 'get_post' => true, 'get_adjacent_post' => true,
        'get_previous_post' => true, 'get_next_post' => true, 'get_page_by_path' => true,
    ];

    /** These only fill caches, or have their results recorded by PostQueries. */
    private const LOADERS = [
        '_get_non_cached_ids' => true, 'WP_Query::get_posts' => true, 'get_pages' => true,
        'update_object_term_cache' => true, 'wp_queue_posts_for_term_meta_lazyload' => true,
    ];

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
        'WP::parse_request' => true,
    ];

    private Recorder $recorder;

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
        // A post that was loaded for its link can still be handed to these.
        add_action('the_post', fn($post) => $this->passShowing(null, $post));
        add_filter('get_the_excerpt', function ($excerpt, $post = null) {
            return $this->passShowing($excerpt, $post);
        }, 10, 2);
        add_filter('wp_sitemaps_posts_entry', function ($entry, $post = null) {
            return array_keys((array) $entry) === ['loc'] ? $entry : $this->passShowing($entry, $post);
        }, PHP_INT_MAX, 2);
    }

    public function soughtByPath(): void
    {
        // The main query's page is recorded if it is found, and what it sought if not.
        $caller = Caller::inFull(['wp_cache_get_last_changed' => true, 'get_page_by_path' => true]);
        if ($caller->name === 'WP::parse_request' || $caller->object === ($GLOBALS['wp_the_query'] ?? false)) {
            return;
        }
        $args = Caller::inFull(['wp_cache_get_last_changed' => true])->args;
        $this->recorder->guard(fn() => $this->recorder->reads->seek((string) $args[0], (array) ($args[2] ?? 'page')));
    }

    public function loaded(int $id, Caller $caller): void
    {
        if (isset(self::LINKERS[$caller->name])) {
            $this->recorder->reads->linkPost($id);
        } elseif (!isset(self::LOADERS[$caller->name])) {
            $this->recorder->reads->showPost($id);
        }
    }

    /**
     * @param mixed $value
     * @param mixed $post
     * @return mixed
     */
    private function passShowing($value, $post)
    {
        if ($post instanceof \WP_Post) {
            $this->recorder->reads->showPost((int) $post->ID);
        }
        return $value;
    }
}
