<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use Closure;
use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Recorder;
use WP_Query;

/** Records single posts, telling a post that is only linked to from one that is shown. */
final class Posts
{
    /** These hand a post on, so what counts is who called them. */
    private const GETTERS = [
        'WP_Post::get_instance' => true, 'WP_Post::filter' => true, 'get_post' => true, 'get_adjacent_post' => true,
        'get_previous_post' => true, 'get_next_post' => true, 'get_page_by_path' => true,
    ];

    /** These only fill caches, or have their results recorded by PostQueries. */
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

    /** The last query to have started. */
    public ?WP_Query $query = null;

    private Recorder $recorder;
    /** @var mixed[] Ids that a query is about to load, the next one last, but for posts already shown. */
    private array $coming = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
        // A post that was loaded for its link can still be handed to these.
        add_action('the_post', fn($post) => $this->entered($post));
        add_filter('get_the_excerpt', fn($text, $post = null) => $this->passShowing($text, $post), 10, 2);
        foreach (['get_the_modified_date', 'get_the_modified_time'] as $filter) {
            add_filter($filter, fn($date, $format = '', $post = null) => $this->passShowing($date, $post), 10, 3);
        }
        add_filter('wp_sitemaps_posts_entry', function ($entry, $post = null) {
            return array_keys((array) $entry) === ['loc'] ? $entry : $this->passShowing($entry, $post);
        }, PHP_INT_MAX, 2);
        add_action('wp', static function () use ($recorder): void {
            $recorder->reads->postsBeforeNotFound = is_404() ? $recorder->reads->posts : null;
        }, PHP_INT_MIN);
    }

    /** For the cache's group of posts, whose other entries go to `$other`. */
    public function listener(Closure $other): Closure
    {
        return function ($id) use ($other): void {
            if (!\is_int($id)) {
                $other($id, 'posts');
            } elseif (empty($this->recorder->reads->posts[$id]) && (int) \array_pop($this->coming) !== $id) {
                $this->coming = [];
                $caller = Caller::in(\debug_backtrace(\DEBUG_BACKTRACE_IGNORE_ARGS, 7), self::GETTERS);
                $caller === 'WP_Query::get_posts'
                    ? $this->expectResultsAfter($id)
                    : $this->loaded($id, $caller ?? Caller::beyond(self::GETTERS, 12));
            }
        };
    }

    public function soughtByPath(): void
    {
        $caller = Caller::inFull(['wp_cache_get_last_changed' => true, 'get_page_by_path' => true]);
        // The main query's page is recorded if it is found, and what it sought if not.
        if ($caller['object'] === ($GLOBALS['wp_the_query'] ?? false)) {
            return;
        }
        $reads = $this->recorder->reads;
        [$path, , $types] = Caller::inFull(['wp_cache_get_last_changed' => true])['args'] + ['', null, 'page'];
        $types = is_array($types) ? $types : [$types, 'attachment'];
        if ($caller['name'] === 'WP::parse_request') {
            // A page can take over an archive's address. It names any single post whose address it takes.
            $this->recorder->defer(static fn() => is_singular() || $reads->seek((string) $path, $types));
        } else {
            $this->recorder->guard(static fn() => $reads->seek((string) $path, $types, true));
        }
    }

    public function loaded(int $id, string $caller): void
    {
        if (isset(self::LINKERS[$caller])) {
            $this->recorder->reads->posts[$id] ??= false;
        } elseif (!isset(self::LOADERS[$caller])) {
            $this->recorder->reads->posts[$id] = true;
        }
    }

    /** A query loads its results in one go, so one trace serves for them all. */
    private function expectResultsAfter(int $id): void
    {
        $results = (array) ($this->query->posts ?? []);
        $at = array_search((string) $id, $results, true);
        foreach ($at === false ? [] : array_reverse(array_slice($results, (int) $at + 1)) as $next) {
            \is_string($next) && empty($this->recorder->reads->posts[$next]) && $this->coming[] = $next;
        }
    }

    /** @param mixed $post */
    private function entered($post): void
    {
        // This block has a loop even for links, and PostQueries knows from its settings whether it shows more.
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
        if ($post instanceof \WP_Post) {
            $this->recorder->reads->showPost((int) $post->ID);
        }
        return $value;
    }
}
