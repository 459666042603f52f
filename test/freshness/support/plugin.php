<?php

// A must-use plugin that stands for the plugins of a real site. It knows nothing of the one under test.
namespace Fixture;

define('FIXTURE_EARLY', get_option('early'));

add_action('init', static function (): void {
    register_post_type('book', ['public' => true, 'has_archive' => true, 'show_in_rest' => true]);
    register_post_type('quote');
    register_post_type('order');
    register_taxonomy('genre', 'book', ['hierarchical' => true]);
    register_taxonomy('byline', 'post', ['public' => false, 'sort' => true]);
    register_taxonomy('team', 'user', ['public' => false]);
    register_sidebar(['id' => 'promo']);
});

// `/probe/{name}` or `/pair/{name}` shows one read and nothing else, so that no other read can cover for it.
add_action('parse_request', static function (\WP $wp): void {
    [$kind, $name] = explode('/', "$wp->request/");
    if ($kind === 'probe' || $kind === 'pair') {
        apply_filters('template_include', '');
        $entry = (require __DIR__ . "/fixture/{$kind}s.php")[$name];
        echo json_encode(($kind === 'pair' ? $entry['read'] : $entry)());
        exit;
    }
}, 0);

add_action('save_post', static function (): void {
    delete_transient('newest_titles');
    wp_cache_delete('newest_titles', 'fixture');
});

// The database returns equal terms in any order, which would read as a change.
add_filter('terms_clauses', static function (array $clauses): array {
    $clauses['order'] .= $clauses['orderby'] ? ', t.term_id' : '';
    return $clauses;
});
