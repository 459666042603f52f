<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use Closure;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Tags\Tags;

/** Records single terms and menus, telling a term's name from its count, which every new post changes. */
final class TermObserver
{
    /** These hand terms on, so what counts is who called them. */
    public const GETTERS = [
        'WP_Term::get_instance' => true,
        'get_term' => true, 'get_term_by' => true, 'get_terms' => true, 'get_the_terms' => true,
        'get_object_term_cache' => true, 'wp_get_object_terms' => true, 'wp_get_post_terms' => true,
        'wp_get_post_categories' => true, 'wp_get_post_tags' => true, 'get_the_category' => true,
        'get_the_tags' => true, 'get_category' => true, 'get_category_by_slug' => true, 'get_category_by_path' => true,
        'get_tag' => true, 'get_categories' => true, 'get_tags' => true, 'get_term_field' => true,
        'get_queried_object' => true, 'WP_Query::get_queried_object' => true, 'WP_Term_Query::__construct' => true,
        'WP_Term_Query::query' => true, 'WP_Term_Query::get_terms' => true, 'WP_Term_Query::populate_terms' => true,
    ];

    public const LOADERS = [
        'update_object_term_cache' => true, 'wp_queue_posts_for_term_meta_lazyload' => true,
        '_get_non_cached_ids' => true,
    ];

    /** Beside REST, these are WordPress's own users of a single term's count. */
    private const COUNT_USERS = ['render_block_core_term_count' => true, '_block_bindings_term_data_get_value' => true];

    /** It takes the description from the term, where the rest of WordPress goes through a filter. */
    private const DESCRIPTION_USER = 'render_block_core_term_description';

    /** While WordPress loads the terms of a list of posts, to have them at hand. */
    public bool $isPreloading = false;

    private Recorder $recorder;
    private PostObserver $posts;
    /** @var mixed[] Terms that are recorded and about to be loaded, the next one last. This spares each a trace. */
    private array $coming = [];

    public function __construct(Recorder $recorder, PostObserver $posts)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
    }

    public function register(): void
    {
        $preloaded = function ($value) {
            $this->isPreloading = false;
            return $value;
        };
        // get_term_field() can be given a term that was loaded for its name.
        add_filter('term_count', function ($count, $id = 0) {
            $this->recorder->reads->terms[(int) $id] = true;
            return $count;
        }, 10, 2);
        add_filter('term_description', function ($description, $id = 0) {
            $this->recorder->reads->readTermDetails((int) $id, 'description');
            return $description;
        }, 10, 2);
        add_filter('get_object_terms', $preloaded, PHP_INT_MIN);
        add_action('metadata_lazyloader_queued_objects', $preloaded);
    }

    /** For the cache's group of terms, whose other entries go to `$other`. */
    public function listener(Closure $other): Closure
    {
        return function ($id, $term) use ($other): void {
            if (!\is_int($id)) {
                $other($id);
                return;
            }
            if ($this->isPreloading || ($this->coming && \array_pop($this->coming) === $id)) {
                return;
            }
            $this->coming = [];
            $reads = $this->recorder->reads;
            if (!empty($reads->terms[$id]) || isset(Tags::INTERNAL_TAXONOMIES[$term->taxonomy ?? ''])) {
                return;
            }
            $caller = Caller::beyond(self::GETTERS, 5, Rules::current()->countlessCallers());
            if (!isset(self::LOADERS[$caller])) {
                self::record($reads, $id, $caller);
            } elseif ($term) {
                $this->isPreloading = $caller === 'wp_queue_posts_for_term_meta_lazyload';
            }
        };
    }

    /** For the cache's group that holds each post's terms of a taxonomy. One trace serves for all of a post's. */
    public function listenerOfPosts(string $taxonomy): Closure
    {
        $isShown = !isset(Tags::INTERNAL_TAXONOMIES[$taxonomy]);
        $isApart = Rules::current()->isShownOnlyByName(Names::postTerms($taxonomy));
        return function ($post, $ids) use ($taxonomy, $isShown, $isApart): void {
            if ($this->isPreloading) {
                return;
            }
            $reads = $this->recorder->reads;
            if ($isApart && !isset(self::LOADERS[Caller::beyond(self::GETTERS)])) {
                $reads->readKeyed(Names::postTerms($taxonomy, (int) $post));
            }
            $isPostKnown = !empty($reads->posts[(int) $post]);
            if ($isPostKnown && !($ids && $isShown)) {
                return;
            }
            $caller = Caller::beyond(self::GETTERS, 5, Rules::current()->countlessCallers());
            if (!$isPostKnown) {
                $this->posts->loaded((int) $post, $caller);
            }
            // A filter could load terms for its own ends in between.
            global $wp_filter;
            if (!$isShown || !\is_array($ids) || isset($wp_filter['get_term']) || isset($wp_filter["get_$taxonomy"])) {
                return;
            }
            if (!isset(self::LOADERS[$caller])) {
                foreach ($this->coming = \array_reverse($ids) as $id) {
                    if (\is_int($id) && empty($reads->terms[$id])) {
                        self::record($reads, $id, $caller);
                    }
                }
            }
        };
    }

    /**
     * WordPress asks for the terms of many posts at once only to fill its cache. A plugin may do so to use them.
     *
     * @param int[] $posts
     */
    public function readInBulk(array $posts, string $taxonomy): void
    {
        if (Database::$busy || Caller::beyond([], 3) !== Caller::FOREIGN) {
            return;
        }
        foreach ($posts as $id) {
            $this->recorder->reads->linkPost((int) $id);
            $this->recorder->reads->readKeyed(Names::postTerms($taxonomy, (int) $id));
        }
    }

    private static function record(Reads $reads, int $id, string $caller): void
    {
        $reads->terms[$id] = self::mayUseCount($caller);
        if ($caller === self::DESCRIPTION_USER || isset(Rules::current()->countlessCallers()[$caller])) {
            $reads->readTermDetails($id, 'description');
        }
    }

    private static function mayUseCount(string $caller): bool
    {
        return $caller === Caller::FOREIGN || isset(self::COUNT_USERS[$caller])
            || \strncmp($caller, 'WP_REST_Terms_Controller', 24) === 0;
    }
}
