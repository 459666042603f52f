<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Reads;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Select;
use PurgeSidecar\Tagging\Sql;
use PurgeSidecar\Tagging\Tags;
use WP_Term_Query;

/** Records terms, menus and term queries, telling a term's name from its count, which every new post changes. */
final class Terms
{
    /** These hand terms on, so what counts is who called them. */
    public const GETTERS = [
        'get_term' => true, 'get_term_by' => true, 'get_terms' => true, 'get_the_terms' => true,
        'get_object_term_cache' => true, 'wp_get_object_terms' => true, 'wp_get_post_terms' => true,
        'wp_get_post_categories' => true, 'wp_get_post_tags' => true, 'get_the_category' => true,
        'get_the_tags' => true, 'get_category' => true, 'get_category_by_slug' => true, 'get_category_by_path' => true,
        'get_tag' => true, 'get_categories' => true, 'get_tags' => true, 'get_term_field' => true,
        'get_queried_object' => true, 'WP_Query::get_queried_object' => true, 'WP_Term_Query::__construct' => true,
        'WP_Term_Query::query' => true, 'WP_Term_Query::get_terms' => true, 'WP_Term_Query::populate_terms' => true,
    ];

    private const LOADERS = ['update_object_term_cache' => true, 'wp_queue_posts_for_term_meta_lazyload' => true];

    /** These only say which theme or area a template belongs to. */
    private const INTERNAL_TAXONOMIES = ['wp_theme' => true, 'wp_template_part_area' => true];

    /** With these, an edit to one of a post's terms can bring it into the results. */
    private const NARROWING = [
        'name' => 0, 'slug' => 0, 'search' => 0, 'name__like' => 0, 'description__like' => 0, 'child_of' => 0,
        'childless' => 0, 'exclude_tree' => 0, 'number' => 0,
    ];

    /** WordPress's own lists that can show counts. */
    private const COUNT_LISTS = ['wp_list_categories', 'wp_dropdown_categories', 'wp_tag_cloud'];

    /** Beside REST, these are WordPress's own users of a single term's count. */
    private const COUNT_USERS = ['render_block_core_term_count' => true, '_block_bindings_term_data_get_value' => true];

    private Recorder $recorder;

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
        add_filter('get_term', [$this, 'loaded']);
        add_filter('terms_pre_query', [$this, 'queried'], PHP_INT_MAX, 2);
        add_filter('get_object_terms', function ($terms) {
            $this->recorder->preloadsTerms = false;
            return $terms;
        }, PHP_INT_MIN);
        add_action('metadata_lazyloader_queued_objects', fn() => $this->recorder->preloadsTerms = false);
    }

    /**
     * @param mixed $term
     * @return mixed
     */
    public function loaded($term)
    {
        $isShown = $term instanceof \WP_Term && !isset(self::INTERNAL_TAXONOMIES[$term->taxonomy]);
        if (!$isShown || $this->recorder->preloadsTerms) {
            return $term;
        }
        $reads = $this->recorder->reads;
        $caller = Caller::beyond(self::GETTERS);
        if (isset(self::LOADERS[$caller->name])) {
            $this->recorder->preloadsTerms = $caller->name === 'wp_queue_posts_for_term_meta_lazyload';
            return $term;
        }
        if (!isset($reads->chains["term:$term->term_id"])) {
            $reads->add(Tags::term((int) $term->term_id, $term->taxonomy));
        }
        $isRest = \strncmp($caller->name, 'WP_REST_Terms_Controller', 24) === 0;
        if ($isRest || isset(self::COUNT_USERS[$caller->name]) || !$caller->isCore()) {
            $reads->add(Tags::termCount((int) $term->term_taxonomy_id, $term->taxonomy));
        }
        return $term;
    }

    /**
     * @param mixed $terms
     * @return mixed
     */
    public function queried($terms, WP_Term_Query $query)
    {
        $vars = $query->query_vars;
        $taxonomies = array_diff($vars['taxonomy'] ?: [Tags::ANY_KIND], array_keys(self::INTERNAL_TAXONOMIES));
        if (!$taxonomies) {
            return $terms;
        }
        $caller = Caller::beyond(self::GETTERS);
        if (isset(self::LOADERS[$caller->name])) {
            $this->recorder->preloadsTerms = $caller->name === 'update_object_term_cache';
            return $terms;
        }
        $reads = $this->recorder->reads;
        $this->recordJoins((string) $query->request);
        if (!empty($vars['object_ids'])) {
            array_map([$reads, $caller->name === 'get_permalink' ? 'linkPost' : 'showPost'], $vars['object_ids']);
            if ($vars['parent'] !== '' || array_filter(array_intersect_key($vars, self::NARROWING))) {
                self::recordLists($reads, $taxonomies, ['']);
            }
        } elseif (($sought = self::countSought($vars)) && !in_array($caller->name, self::COUNT_LISTS, true)) {
            // Once all are found and loaded, only a change to one of them can matter.
            $this->recorder->defer(static function () use ($query, $sought, $reads, $taxonomies): void {
                $isSettled = $query->query_vars['fields'] === 'all' && count((array) $query->terms) >= $sought;
                $isSettled || self::recordLists($reads, $taxonomies, ['', 'all']);
            });
        } else {
            $counts = self::usesCounts($vars, $caller) ? ['count'] : [];
            self::recordLists($reads, $taxonomies, ['', $vars['hide_empty'] ? 'used' : 'all', ...$counts]);
        }
        return $terms;
    }

    /**
     * @param string[] $taxonomies
     * @param string[] $aspects
     */
    private static function recordLists(Reads $reads, array $taxonomies, array $aspects): void
    {
        foreach ($taxonomies as $taxonomy) {
            $reads->add(...array_map(static fn(string $aspect): array => Tags::terms($taxonomy, $aspect), $aspects));
        }
    }

    /** Term meta, and whatever a filter has brought in. */
    private function recordJoins(string $request): void
    {
        if (preg_match('/\b(?:FROM|JOIN)\s+(?!\w*(?:terms|term_taxonomy|term_relationships)\s+AS\b)/i', $request)) {
            $known = ['terms', 'term_taxonomy', 'term_relationships'];
            $this->recorder->guard(fn() => Select::record($this->recorder, new Sql($request), $known));
        }
    }

    /** @param array<string, mixed> $vars */
    private static function countSought(array $vars): int
    {
        foreach ($vars['fields'] === 'count' ? [] : ['include', 'term_taxonomy_id', 'slug'] as $field) {
            if (!empty($vars[$field]) && !$vars['hide_empty'] && $vars['orderby'] !== 'count') {
                return count(wp_parse_list($vars[$field]));
            }
        }
        return 0;
    }

    /** @param array<string, mixed> $vars */
    private static function usesCounts(array $vars, Caller $caller): bool
    {
        $namesOnly = in_array($caller->name, ['wp_list_categories', 'wp_dropdown_categories'], true)
            ? empty($vars['show_count']) && empty($vars['walker'])
            : strpos($caller->name, 'WP_Sitemaps_Taxonomies') === 0 || $caller->name === 'wp_count_terms';
        return !$namesOnly || $vars['orderby'] === 'count';
    }
}
