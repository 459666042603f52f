<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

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
        }
        if (!$query instanceof \WP_Query || !did_action('wp')) {
            return;
        }
        if ($query->get('sitemap') || $query->get('sitemap-stylesheet')) {
            $reads->pin(['sitemap']);
            return;
        }
        if ($query->is_feed) {
            $reads->pin(['feed']);
        }
        foreach ($query->is_feed || $query->is_robots ? [] : self::TEMPLATES as $test => $name) {
            if ($query->$test()) {
                $reads->pin(Tags::template($name));
            }
        }
        self::recordSubject($reads, $query->get_queried_object());
    }

    private static function recordSubject(Reads $reads, ?object $subject): void
    {
        if ($subject instanceof \WP_Term) {
            $reads->pin(Tags::term((int) $subject->term_id, $subject->taxonomy));
        } elseif ($subject instanceof \WP_User) {
            $reads->pin(Tags::author((int) $subject->ID));
        } elseif ($subject instanceof \WP_Post) {
            $reads->pin(Tags::post((int) $subject->ID, $subject->post_type));
            $subject->post_author && $reads->add(Tags::author((int) $subject->post_author));
            foreach (get_object_taxonomies($subject->post_type) as $taxonomy) {
                $terms = get_object_term_cache($subject->ID, $taxonomy);
                foreach (is_array($terms) ? array_filter($terms) : [] as $term) {
                    $reads->add(Tags::term((int) $term->term_id, $taxonomy));
                }
            }
        }
    }
}
