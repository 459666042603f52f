<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Reading\Selects\SelectReads;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;
use WP_Post;

/** Records the lists of posts that WordPress makes without WP_Query, and may answer from its cache. */
final class PostListObserver
{
    /** Asks of every page whether it has a child, and shows none. */
    public const ASKS_FOR_ANY_CHILD = 'get_body_class';

    /** These show no more than each page's link. */
    private const PAGE_LINK_LISTS = [
        'wp_list_pages', 'wp_dropdown_pages', 'render_block_core_page_list',
        'WP_Navigation_Block_Renderer::has_submenus',
    ];

    /** Since WordPress 6.9, the id decides between equal dates. */
    private const PLAIN_ADJACENT = "/^ WHERE \(?p\.post_date [<>] '[^']*'"
        . "( OR \(p\.post_date = '[^']*' AND p\.ID [<>] \d+\)\))? AND p\.post_type = '[^']*' +"
        . "AND p\.post_status = 'publish' ORDER BY p\.post_date (ASC|DESC)(, p\.ID (ASC|DESC))? LIMIT 1$/";

    /** How a plugin keeps it within one term, such as a language. */
    private const IN_ONE_TERM = '/^ *INNER JOIN \w+term_relationships AS (\w+) ON \1\.object_id = p\.ID *'
        . '(?<before> WHERE .*?) +AND \1\.term_taxonomy_id = (?<term>\d+) +(?<after>ORDER BY .*)$/';

    private Recorder $recorder;

    /** @var array<string, string> The clauses of the query being built. */
    private array $clauses = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    public function register(): void
    {
        add_filter('get_pages', function ($pages, $args = []) {
            $this->recorder->guard(fn() => $this->recordPages((array) $pages, (array) $args));
            return $pages;
        }, PHP_INT_MIN, 2);
        add_filter('get_usernumposts', function ($count, $author = 0, $types = 'post') {
            foreach (array_filter((array) $types, 'is_string') as $type) {
                $this->recorder->reads->listPosts($type, 'by:' . (int) $author);
            }
            return $count;
        }, 10, 3);
        $this->keepClause('getarchives_where', 'where');
        add_filter('getarchives_join', [$this, 'archives'], PHP_INT_MAX, 2);
        foreach (['previous', 'next'] as $side) {
            $this->keepClause("get_{$side}_post_join", 'join');
            $this->keepClause("get_{$side}_post_where", 'where');
            add_filter("get_{$side}_post_sort", [$this, 'adjacent'], PHP_INT_MAX, 2);
        }
    }

    /**
     * @param WP_Post[] $pages
     * @param array<string, mixed> $args
     */
    private function recordPages(array $pages, array $args): void
    {
        global $wpdb;
        $reads = $this->recorder->reads;
        $caller = Caller::beyond(['get_pages' => true], 6);
        if ($caller === self::ASKS_FOR_ANY_CHILD) {
            $reads->listPosts('page', 'under:' . (int) $args['parent']);
            return;
        }
        $shown = !in_array($caller, self::PAGE_LINK_LISTS, true)
            || !empty($args['walker']) || !empty($args['show_date']) || ($args['value_field'] ?? 'ID') !== 'ID';
        foreach ($pages as $page) {
            $reads->readPost((int) $page->ID, $shown);
        }
        $statuses = implode("', '", array_map('sanitize_key', wp_parse_list($args['post_status'] ?? 'publish')));
        $columns = preg_replace('/\b(author|modified)/', 'post_$1', (string) ($args['sort_column'] ?? ''));
        $byMeta = !empty($args['meta_key']) || ($args['meta_value'] ?? '') !== '';
        $this->record(
            "SELECT post_parent, $columns" . (empty($args['authors']) ? '' : ', post_author') . " FROM $wpdb->posts"
            . ($byMeta ? " JOIN $wpdb->postmeta" : '')
            . $wpdb->prepare(" WHERE post_type = %s AND post_status IN ('$statuses')", $args['post_type'] ?? 'page')
            . (empty($args['meta_key']) ? '' : $wpdb->prepare(' AND meta_key = %s', $args['meta_key']))
        );
    }

    /**
     * @param mixed $join
     * @param array<string, mixed> $args
     * @return mixed
     */
    public function archives($join, $args = [])
    {
        global $wpdb;
        $columns = in_array($args['type'] ?? '', ['postbypost', 'alpha'], true) ? 'post_title' : 'post_date';
        $this->record("SELECT $columns FROM $wpdb->posts $join " . ($this->clauses['where'] ?? ''));
        return $join;
    }

    /**
     * @param mixed $sort
     * @param mixed $post
     * @return mixed
     */
    public function adjacent($sort, $post = null)
    {
        global $wpdb;
        $clauses = ($this->clauses['join'] ?? '') . ' ' . ($this->clauses['where'] ?? '') . " $sort";
        $term = preg_match(self::IN_ONE_TERM, $clauses, $parts) ? (int) $parts['term'] : 0;
        $rest = $term ? "$parts[before] $parts[after]" : $clauses;
        if ($post instanceof WP_Post && preg_match(self::PLAIN_ADJACENT, $rest)) {
            // A post that arrives names its neighbours, or else purges this list. If new, it spares its type's tag.
            $reads = $this->recorder->reads;
            $reads->interests[Names::adjacentIn($post->post_type, $term)] = true;
            $reads->showPost((int) $post->ID);
            $reads->add(Tags::post((int) $post->ID, Tags::ANY_KIND), Tags::postList($post->post_type, 'adjacent'));
        } else {
            $this->record("SELECT p.ID FROM $wpdb->posts AS p $clauses");
        }
        return $sort;
    }

    private function keepClause(string $filter, string $name): void
    {
        add_filter($filter, function ($clause) use ($name) {
            $this->clauses[$name] = (string) $clause;
            return $clause;
        }, PHP_INT_MAX);
    }

    private function record(string $statement): void
    {
        $this->recorder->guard(fn() => SelectReads::record($this->recorder, $statement));
    }
}
