<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Reading\Selects\SelectReads;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;
use WP_Term_Query;

/** Records what could change the results of each term query. The terms that it finds are recorded by TermObserver. */
final class TermQueryObserver
{
    /** With these, an edit to one of a post's terms can bring it into the results. */
    private const NARROWING = [
        'name' => 0, 'slug' => 0, 'search' => 0, 'name__like' => 0, 'description__like' => 0, 'child_of' => 0,
        'childless' => 0, 'exclude_tree' => 0, 'number' => 0,
    ];

    /** WordPress's own lists that can show counts. */
    private const COUNT_LISTS = ['wp_list_categories', 'wp_dropdown_categories', 'wp_tag_cloud'];

    private Recorder $recorder;
    private TermObserver $terms;

    public function __construct(Recorder $recorder, TermObserver $terms)
    {
        $this->recorder = $recorder;
        $this->terms = $terms;
    }

    public function register(): void
    {
        add_filter('terms_pre_query', [$this, 'queried'], PHP_INT_MAX, 2);
    }

    /**
     * @param mixed $terms
     * @return mixed
     */
    public function queried($terms, WP_Term_Query $query)
    {
        $vars = $query->query_vars;
        $taxonomies = array_diff($vars['taxonomy'] ?: [Tags::ANY_KIND], array_keys(Tags::INTERNAL_TAXONOMIES));
        if (!$taxonomies) {
            return $terms;
        }
        $caller = Caller::beyond(TermObserver::GETTERS, 7);
        if (isset(TermObserver::LOADERS[$caller])) {
            $this->terms->isPreloading = $caller === 'update_object_term_cache';
            return $terms;
        }
        $reads = $this->recorder->reads;
        $this->recordJoins((string) $query->request);
        foreach (self::usesDescriptions($vars, $caller) ? $taxonomies : [] as $taxonomy) {
            $reads->readTaxonomyDetails($taxonomy, 'description');
        }
        if (!empty($vars['object_ids'])) {
            foreach ($vars['object_ids'] as $id) {
                $reads->readPost((int) $id, $caller !== 'get_permalink');
                foreach ($taxonomies as $taxonomy) {
                    if (Rules::current()->isShownOnlyByName(Names::postTerms($taxonomy))) {
                        $reads->readKeyed(Names::postTerms($taxonomy, (int) $id));
                    }
                }
            }
            if ($vars['parent'] !== '' || array_filter(array_intersect_key($vars, self::NARROWING))) {
                self::recordLists($reads, $taxonomies, ['']);
            }
        } elseif (($sought = self::countSought($vars)) && !in_array($caller, self::COUNT_LISTS, true)) {
            // Once all are found and loaded, only a change to one of them can matter.
            $this->recorder->defer(static function () use ($query, $sought, $reads, $taxonomies): void {
                $isSettled = $query->query_vars['fields'] === 'all' && count((array) $query->terms) >= $sought;
                if (!$isSettled) {
                    self::recordLists($reads, $taxonomies, ['', 'all']);
                }
            });
        } else {
            self::recordLists($reads, $taxonomies, ['', $vars['hide_empty'] ? 'used' : 'all']);
            foreach (self::usesCounts($vars, $caller) ? $taxonomies : [] as $taxonomy) {
                if (!Rules::current()->isIgnored(Names::termCount($taxonomy))) {
                    $reads->add(Tags::terms($taxonomy, 'count'));
                }
            }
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
            $this->recorder->guard(fn() => SelectReads::record($this->recorder, $request, $known));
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
    private static function usesCounts(array $vars, string $caller): bool
    {
        $namesOnly = in_array($caller, ['wp_list_categories', 'wp_dropdown_categories'], true)
            ? empty($vars['show_count']) && empty($vars['walker'])
            : strpos($caller, 'WP_Sitemaps_Taxonomies') === 0 || $caller === 'wp_count_terms';
        return !$namesOnly || $vars['orderby'] === 'count';
    }

    /**
     * Whether WordPress itself uses them. TermObserver answers for a theme or plugin that is given the terms.
     *
     * @param array<string, mixed> $vars
     */
    private static function usesDescriptions(array $vars, string $caller): bool
    {
        return $vars['description__like'] || $vars['orderby'] === 'description'
            || !empty($vars['use_desc_for_title']) || !empty($vars['walker']) || $caller === 'wp_tag_cloud';
    }
}
