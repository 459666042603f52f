<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\PostSelect;
use PurgeSidecar\Tagging\Reads;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Select;
use PurgeSidecar\Tagging\Sql;
use PurgeSidecar\Tagging\Tags;
use WP_Query;

/** Records each WP_Query: what could change its results, and the results themselves. */
final class PostQueries
{
    private const RUNNERS = [
        'WP_Query::get_posts' => true, 'WP_Query::query' => true, 'WP_Query::__construct' => true,
        'get_posts' => true,
    ];

    /** These show no more than each result's link. */
    private const LINK_LISTS = [
        'WP_Widget_Recent_Posts::widget', 'WP_Sitemaps_Posts::get_max_num_pages',
        // Its results are recorded by PostLists, which knows its caller.
        'get_pages',
    ];

    /** Each request lists the template parts for the editor's sake, and shows none of them. */
    private const UNSHOWN = 'build_template_part_block_instance_variations';

    private Recorder $recorder;
    private Posts $posts;

    /** @var array<int, array{WP_Query, Reads, PostSelect, bool, bool, ?int}> By the query's object id. */
    private array $running = [];

    public function __construct(Recorder $recorder, Posts $posts)
    {
        $this->recorder = $recorder;
        $this->posts = $posts;
        add_filter('posts_pre_query', [$this, 'started'], PHP_INT_MAX, 2);
        add_filter('posts_results', fn($posts, $of = null) => $this->collect($posts, $of, false), PHP_INT_MIN, 2);
        add_filter('the_posts', fn($posts, $of = null) => $this->collect($posts, $of, true), PHP_INT_MAX, 2);
        // A query that suppresses filters, or asks only for ids, passes through neither.
        $recorder->defer(function (): void {
            foreach ($this->running as [$query]) {
                $this->collect($query->posts, $query, true);
            }
        });
    }

    /**
     * @param mixed $posts
     * @return mixed
     */
    public function started($posts, WP_Query $query)
    {
        $this->abandon($query);
        $this->posts->query = $query;
        $analyse = fn() => $this->recorder->guard(fn() => $this->analyse($query));
        if ($query->is_main_query() && ($query->is_robots || $query->get('sitemap'))) {
            // WordPress runs the home page's query for these, and uses it only if it falls back to a template.
            add_filter('template_include', static function ($template) use ($analyse) {
                $analyse();
                return $template;
            });
        } elseif (!$this->isRecordedByName($query)) {
            $analyse();
        }
        return $posts;
    }

    private function analyse(WP_Query $query): void
    {
        ['name' => $caller, 'args' => $args] = $query->is_main_query()
            ? ['name' => 'WP::query_posts', 'args' => []]
            : Caller::inFull(self::RUNNERS);
        if ($caller === 'get_pages' && self::callerOfGetPages() === PostLists::ASKS_FOR_ANY_CHILD) {
            return;
        }
        $reads = $this->recorder->reads;
        $sql = new Sql((string) $query->request);
        $select = new PostSelect($sql);
        // Only a change to the post that it finds, or a post that takes the slug, can matter.
        $named = $query->is_singular && $select->limitedTo('post_name');
        if ($window = $select->latestWindow()) {
            $reads->listPosts($select->types[0], "latest$window");
        } elseif (!$named) {
            $select->record($reads);
        }
        if (!$select->isAlone) {
            Select::record($this->recorder, $sql, ['posts']);
        }
        if ($query->is_comment_feed && !$query->is_singular) {
            $reads->add(Tags::comments());
        }
        $shown = !self::onlyLinks($caller, $args);
        $this->running[spl_object_id($query)] = [$query, $reads, $select, $shown, (bool) $named, $window];
    }

    /** WordPress's own types have tags that say more than their queries do. */
    private function isRecordedByName(WP_Query $query): bool
    {
        $type = $query->get('post_type');
        if ($type === 'nav_menu_item') {
            return Caller::beyond(self::RUNNERS) === 'wp_get_nav_menu_items';
        }
        $reads = $this->recorder->reads;
        if ($type === 'revision') {
            $reads->add(Tags::revisions((int) $query->get('post_parent')));
            return $reads->interests[Ledger::REVISIONS] = true;
        }
        if (!in_array($type, ['wp_template', 'wp_template_part', 'wp_global_styles', 'wp_navigation'], true)) {
            return false;
        }
        $slugs = array_values(array_filter((array) $query->get('post_name__in'), 'is_scalar'));
        if ($slugs && strpos($type, 'wp_template') === 0) {
            $reads->add(...array_map([Tags::class, $type === 'wp_template' ? 'template' : 'templatePart'], $slugs));
        } elseif ($type !== 'wp_template_part' || !Caller::within(self::UNSHOWN)) {
            $reads->add(Tags::postList($type), Tags::posts($type));
        }
        return true;
    }

    private static function callerOfGetPages(): string
    {
        return Caller::beyond(self::RUNNERS + ['get_pages' => true], 16);
    }

    /** @param mixed[] $args The caller's. */
    private static function onlyLinks(string $caller, array $args): bool
    {
        if ($caller === 'render_block_core_latest_posts') {
            return empty($args[0]['displayPostContent']) && empty($args[0]['displayAuthor']);
        }
        if ($caller === 'WP_Sitemaps_Posts::get_url_list') {
            // Later ones say when each post was modified.
            return version_compare($GLOBALS['wp_version'], '6.5-a', '<');
        }
        return in_array($caller, self::LINK_LISTS, true);
    }

    /**
     * @param mixed $posts
     * @param mixed $query
     * @return mixed
     */
    private function collect($posts, $query, bool $final)
    {
        $key = is_object($query) ? spl_object_id($query) : 0;
        if (!isset($this->running[$key])) {
            return $posts;
        }
        [, $reads, $select, $shown, $named, $window] = $this->running[$key];
        foreach (is_array($posts) ? $posts : [] as $post) {
            if ($post instanceof \WP_Post) {
                $shown ? $reads->showPost((int) $post->ID) : $reads->linkPost((int) $post->ID);
                $post->post_status === 'publish' && $reads->postTypes[$post->ID] = $post->post_type;
            } elseif ($named || $window) {
                // Of a bare id, only its leaving matters, and these queries have no tag for that.
                $reads->linkPost((int) ($post->ID ?? $post));
                $window && $reads->postTypes[$post->ID ?? $post] = $select->types[0];
            }
        }
        if ($named && !$query->is_main_query() && (!$posts || !self::hasUniqueSlugs($select->types))) {
            $reads->seek(implode('/', $select->limitedTo('post_name')), $select->types, true);
        }
        if ($final) {
            unset($this->running[$key]);
        }
        return $posts;
    }

    /** @param string[] $types */
    private static function hasUniqueSlugs(array $types): bool
    {
        return count($types) === 1 && post_type_exists($types[0]) && !is_post_type_hierarchical($types[0]);
    }

    /** A query object that is run again has lost its earlier results, which may have been any posts. */
    private function abandon(WP_Query $query): void
    {
        [, $reads, $select] = $this->running[spl_object_id($query)] ?? [null, null, null];
        foreach ($select->types ?? [] as $type) {
            $reads->add(Tags::posts($type), Tags::postList($type));
        }
    }
}
