<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Reading\Selects\PostSelect;
use PurgeSidecar\Reading\Selects\SelectReads;
use PurgeSidecar\Runtime\Call;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;
use WP_Post;
use WP_Query;

/** Records each WP_Query: what could change its results, and the results themselves. */
final class PostQueryObserver
{
    private const RUNNERS = [
        'WP_Query::get_posts' => true, 'WP_Query::query' => true, 'WP_Query::__construct' => true,
        'get_posts' => true,
    ];

    /** These show no more than each result's link. */
    private const LINK_LISTS = [
        'WP_Widget_Recent_Posts::widget', 'WP_Sitemaps_Posts::get_max_num_pages',
        // Its results are recorded by PostListObserver, which knows its caller.
        'get_pages',
    ];

    /** Each request lists the template parts for the editor's sake, and shows none of them. */
    private const UNSHOWN = 'build_template_part_block_instance_variations';

    private Recorder $recorder;

    /** @var array<int, RunningQuery> By the query's object id. */
    private array $running = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    public function register(): void
    {
        add_filter('posts_pre_query', [$this, 'started'], PHP_INT_MAX, 2);
        add_filter('posts_results', fn($posts, $of = null) => $this->collect($posts, $of, false), PHP_INT_MIN, 2);
        add_filter('the_posts', fn($posts, $of = null) => $this->collect($posts, $of, true), PHP_INT_MAX, 2);
        // A query that suppresses filters, or asks only for ids, passes through neither.
        $this->recorder->defer(function (): void {
            foreach ($this->running as $running) {
                $this->collect($running->query->posts, $running->query, true);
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
        $caller = $query->is_main_query() ? new Call('WP::query_posts') : Caller::callBeyond(self::RUNNERS);
        if ($caller->name === 'get_pages' && self::callerOfGetPages() === PostListObserver::ASKS_FOR_ANY_CHILD) {
            return;
        }
        $reads = $this->recorder->reads;
        $block = SelectReads::parse((string) $query->request);
        $select = new PostSelect($block);
        $running = new RunningQuery($query, $reads, $select);
        $running->showsResults = !self::onlyLinks($caller);
        // For a query by slug, only a change to the post that it finds, or a post that takes the slug, can matter.
        if ($running->window) {
            $reads->listPosts($select->types[0], "latest$running->window");
        } elseif (!$running->isBySlug) {
            $select->record($reads);
        }
        if (!$select->isAlone) {
            SelectReads::recordBlock($this->recorder, $block, ['posts']);
        }
        if ($query->is_comment_feed && !$query->is_singular) {
            $reads->add(Tags::comments());
        }
        $this->running[spl_object_id($query)] = $running;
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
            $reads->interests[Names::REVISIONS] = true;
            return true;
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
        return Caller::beyond(self::RUNNERS + ['get_pages' => true], 13);
    }

    private static function onlyLinks(Call $caller): bool
    {
        if ($caller->name === 'render_block_core_latest_posts') {
            return empty($caller->args[0]['displayPostContent']) && empty($caller->args[0]['displayAuthor']);
        }
        if ($caller->name === 'WP_Sitemaps_Posts::get_url_list') {
            // Later ones say when each post was modified.
            return version_compare($GLOBALS['wp_version'], '6.5-a', '<');
        }
        return in_array($caller->name, self::LINK_LISTS, true);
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
        $running = $this->running[$key];
        [$reads, $select] = [$running->reads, $running->select];
        foreach (is_array($posts) ? $posts : [] as $post) {
            self::recordResult($running, $post);
        }
        if ($running->isBySlug && !$query->is_main_query() && (!$posts || !self::hasUniqueSlugs($select->types))) {
            $reads->seek(implode('/', $select->limitedTo('post_name')), $select->types, true);
        }
        if ($final) {
            unset($this->running[$key]);
        }
        return $posts;
    }

    /** @param mixed $post */
    private static function recordResult(RunningQuery $running, $post): void
    {
        $reads = $running->reads;
        if ($post instanceof WP_Post) {
            $reads->readPost((int) $post->ID, $running->showsResults);
            if ($post->post_status === 'publish') {
                $reads->postTypes[$post->ID] = $post->post_type;
            }
        } elseif ($running->isBySlug || $running->window) {
            // Of a bare id, only its leaving matters, and these queries have no tag for that.
            $id = (int) ($post->ID ?? $post);
            $reads->linkPost($id);
            if ($running->window) {
                $reads->postTypes[$id] = $running->select->types[0];
            }
        }
    }

    /** @param string[] $types */
    private static function hasUniqueSlugs(array $types): bool
    {
        return count($types) === 1 && post_type_exists($types[0]) && !is_post_type_hierarchical($types[0]);
    }

    /** A query object that is run again has lost its earlier results, which may have been any posts. */
    private function abandon(WP_Query $query): void
    {
        $earlier = $this->running[spl_object_id($query)] ?? null;
        foreach ($earlier->select->types ?? [] as $type) {
            $earlier->reads->add(Tags::posts($type), Tags::postList($type));
        }
    }
}
