<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading;

use PurgeSidecar\Sql\Database;
use PurgeSidecar\Tags\Tags;
use WP_Post;
use WP_Query;
use WP_Term;
use WP_User;

/** The base tags that say what a response is, as opposed to what it read. */
final class MainQuery
{
    private const TEMPLATES = [
        'is_404' => '404', 'is_search' => 'search', 'is_home' => 'home', 'is_front_page' => 'home',
        'is_page' => 'page', 'is_single' => 'single', 'is_category' => 'category', 'is_tag' => 'tag', 'is_tax' => 'tax',
        'is_archive' => 'archive',
    ];

    public static function record(Reads $reads, int $status): void
    {
        $query = $GLOBALS['wp_the_query'] ?? null;
        if ($status >= 300) {
            $reads->add(Tags::unresolved());
            self::recordSought($reads, $query);
        }
        if ($status === 404 && defined('REST_REQUEST')) {
            $reads->add(Tags::comments());
        }
        // A plugin may send its sitemap before the main query has run.
        if (!empty($GLOBALS['wp']->query_vars['sitemap']) || !empty($GLOBALS['wp']->query_vars['sitemap-stylesheet'])) {
            $reads->pin([Tags::SITEMAP]);
            return;
        }
        if (!$query instanceof WP_Query || !did_action('wp')) {
            return;
        }
        if ($query->is_feed) {
            $reads->pin([Tags::FEED]);
        }
        foreach ($query->is_feed || $query->is_robots ? [] : self::TEMPLATES as $test => $name) {
            if ($query->$test()) {
                $reads->pin(Tags::template($name));
            }
        }
        self::recordSubject($reads, $query);
    }

    private static function recordSought(Reads $reads, ?object $query): void
    {
        $names = array_intersect_key($query->query_vars ?? [], ['name' => 0, 'pagename' => 0, 'attachment' => 0]);
        $reads->seek(implode('/', array_filter([$GLOBALS['wp']->request ?? '', ...array_values($names)], 'is_scalar')));
    }

    private static function recordSubject(Reads $reads, WP_Query $query): void
    {
        $subject = $query->get_queried_object();
        if ($subject instanceof WP_Term) {
            $reads->pin(Tags::term((int) $subject->term_id, $subject->taxonomy));
            $reads->readTermDetails((int) $subject->term_id, 'description');
        } elseif ($subject instanceof WP_User) {
            $reads->pin(Tags::author((int) $subject->ID));
        } elseif ($subject instanceof WP_Post) {
            $reads->pin(Tags::post((int) $subject->ID, $subject->post_type));
            if ($query->is_single) {
                self::recordByline($reads, $subject);
            }
            if ($query->is_comment_feed) {
                $reads->add(Tags::comments((int) $subject->ID));
            }
        }
    }

    /** A single post has the base tags of its author and terms, whether or not the theme shows them. */
    private static function recordByline(Reads $reads, WP_Post $post): void
    {
        if ($post->post_author) {
            $reads->add(Tags::author((int) $post->post_author));
        }
        foreach (get_object_taxonomies($post->post_type) as $taxonomy) {
            $peek = static fn(): array => wp_cache_get_multiple([$post->ID], "{$taxonomy}_relationships");
            $cached = Database::aside($peek)[$post->ID] ?? false;
            foreach (array_filter((array) $cached, 'is_numeric') as $id) {
                $reads->add(Tags::term((int) $id, $taxonomy));
            }
        }
    }
}
