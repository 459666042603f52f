<?php

// Ways in which themes and plugins read a site. Post 101 is the oldest, 124 the newest.
namespace Fixture;

global $wpdb;

$ids = fn(array $args) => get_posts($args + ['fields' => 'ids', 'numberposts' => 4]);
$by = fn(string $field, array $args = []) => $ids($args + ['orderby' => [$field => 'DESC', 'ID' => 'ASC']]);
$titles = fn(array $args = []) => wp_list_pluck(get_posts($args), 'post_title');
$printed = function (callable $print): string {
    ob_start();
    $print();
    return ob_get_clean();
};
$beside = function (int $id, ...$args) {
    $GLOBALS['post'] = get_post($id);
    return [get_adjacent_post_link('%link', '%title', ...$args), get_next_post()->post_content ?? ''];
};

return [
    'raw-field' => fn() => get_post(103)->post_content ?? '',
    'link' => fn() => [get_the_title(104), get_permalink(104), get_permalink(203)],
    'draft-by-id' => fn() => get_post(151)->post_title ?? '',
    'scheduled' => fn() => $titles(['post_status' => 'future']),
    'newest' => fn() => wp_list_pluck(get_posts(['numberposts' => 3]), 'post_content'),
    'newest-ids' => fn() => $ids([]),
    'second-four' => fn() => $ids(['offset' => 4]),
    'by-title' => fn() => $by('title'),
    'by-modified' => fn() => $by('modified'),
    'by-comments' => fn() => $by('comment_count'),
    'by-meta' => fn() => $by('meta_value_num', ['meta_key' => 'price']),
    'with-meta' => fn() => $ids(['meta_query' => [['key' => 'featured', 'compare' => 'EXISTS']]]),
    'in-terms' => fn() => $ids(['category_name' => 'news', 'tag' => 'red', 'numberposts' => -1]),
    'not-in-term' => fn() => $ids(['category__not_in' => [get_cat_ID('Sport')], 'numberposts' => -1]),
    'in-future-tag' => fn() => $ids(['tag' => 'fresh']),
    'of-author' => fn() => $ids(['author' => 2, 'numberposts' => -1]),
    'of-month' => fn() => $ids(['year' => 2020, 'monthnum' => 2, 'numberposts' => -1]),
    'children' => fn() => $by('menu_order', ['post_type' => 'page', 'post_parent' => 201]),
    'filtered-sql' => function () use ($ids) {
        $widen = fn(string $sql) => preg_replace('/\S+post_author IN \(2\)/', "($0 OR post_excerpt = 'Pinned')", $sql);
        add_filter('posts_where', $widen);
        return $ids(['author' => 2, 'suppress_filters' => false, 'numberposts' => -1]);
    },
    'reused-query' => function () {
        $query = new \WP_Query();
        $first = $query->query(['author' => 3, 'suppress_filters' => true, 'posts_per_page' => -1]);
        return [wp_list_pluck($first, 'post_content'), count($query->query(['post_type' => 'book']))];
    },
    'private-type' => fn() => $titles(['post_type' => 'quote']),
    'page-by-path' => fn() => get_page_by_path('contact')->ID ?? 0,
    'child-by-path' => fn() => get_page_by_path('entry-201/entry-202/entry-203')->ID ?? 0,
    'post-by-name' => fn() => $ids(['name' => 'moved-0']),
    'pages' => fn() => wp_list_pluck(get_pages(['sort_column' => 'menu_order,post_title']), 'post_content'),
    'page-links' => fn() => wp_list_pages(['echo' => false]),
    'navigation' => fn() => do_blocks('<!-- wp:navigation --><!-- wp:page-list /-->'
        . '<!-- wp:navigation-link {"label":"Link","kind":"post-type","id":204,"url":"/"} /--><!-- /wp:navigation -->'),
    'archives' => fn() => wp_get_archives(['echo' => false, 'show_post_count' => true]),
    'calendar' => function () {
        [$GLOBALS['posts'], $GLOBALS['year'], $GLOBALS['monthnum']] = [[1], 2020, 2];
        return get_calendar(true, false);
    },
    'adjacent' => fn() => $beside(110),
    'adjacent-in-term' => fn() => $beside(110, true),
    'counts' => fn() => [wp_count_posts('book')->publish, count_user_posts(3)],
    'last-date' => fn() => get_lastpostdate(),
    'sticky' => fn() => is_sticky(105),
    'all-meta' => fn() => get_post_meta(106, 'price'),
    'image' => fn() => wp_get_attachment_image(301),
    'post-terms' => fn() => wp_list_pluck(get_the_category(102), 'count', 'name'),
    'term' => fn() => [get_term_by('slug', 'red', 'post_tag')->count ?? 0, get_term_meta(get_cat_ID('News'), 'colour')],
    'future-term' => fn() => array_map(fn(int $id) => get_term($id, 'genre')->name ?? '', range(11, 15)),
    'term-names' => fn() => wp_list_categories(['echo' => false]),
    'term-counts' => fn() => wp_tag_cloud(['echo' => false]),
    // Empty before WordPress 6.9.
    'term-count-block' => fn() => do_blocks('<!-- wp:terms-query {"termQuery":{"taxonomy":"category","include":[4],'
        . '"hideEmpty":false,"perPage":9,"order":"asc","orderBy":"name"}} --><!-- wp:term-template -->'
        . '<!-- wp:term-count /--><!-- /wp:term-template --><!-- /wp:terms-query -->'),
    'empty-terms' => fn() => get_terms(['taxonomy' => 'genre', 'hide_empty' => false, 'fields' => 'names']),
    'terms-by-meta' => fn() => get_terms(['taxonomy' => 'category', 'meta_key' => 'colour', 'fields' => 'ids']),
    'user' => fn() => [get_userdata(2)->display_name ?? '', get_the_author_meta('description', 2)],
    'future-user' => fn() => get_user_by('login', 'newcomer0')->ID ?? 0,
    'users' => fn() => get_users(['role' => 'author', 'fields' => 'display_name']),
    'authors' => fn() => wp_list_authors(['echo' => false, 'optioncount' => true]),
    'comments' => fn() => wp_list_pluck(
        get_comments(['status' => 'approve', 'post_status' => 'publish', 'orderby' => 'comment_ID']),
        'comment_content'
    ),
    'comment-meta' => fn() => get_comments(
        ['post_id' => 102, 'status' => 'approve', 'meta_key' => 'rating', 'count' => true]
    ),
    'sql-posts' => fn() => $wpdb->get_col(
        "SELECT post_title FROM $wpdb->posts WHERE post_type = 'book' AND post_status = 'publish' ORDER BY ID"
    ),
    'sql-meta' => fn() => $wpdb->get_var("SELECT SUM(meta_value) FROM $wpdb->postmeta WHERE meta_key = 'price'"),
    'own-table' => fn() => $wpdb->get_col("SELECT line FROM {$wpdb->prefix}notices ORDER BY id"),
    'option' => fn() => get_option('opening_hours', 'unset'),
    'option-read-early' => fn() => FIXTURE_EARLY,
    'all-theme-settings' => fn() => get_theme_mods()['accent'] ?? '',
    'widget-option' => fn() => get_option('widget_block')[3],
    'widgets' => fn() => $printed(fn() => dynamic_sidebar('promo')),
    'transient' => function () use ($titles) {
        get_transient('newest_titles') || set_transient('newest_titles', $titles());
        return get_transient('newest_titles');
    },
    'remote-data' => fn() => get_transient('weather'),
    'object-cache' => function () use ($titles) {
        wp_cache_get('newest_titles', 'fixture') || wp_cache_set('newest_titles', $titles(), 'fixture');
        return wp_cache_get('newest_titles', 'fixture');
    },
    // It shows nothing of its counters. Nor whether it could write them: with an object cache, WordPress can put an
    // older copy of the options back when two requests overlap, and update_option() then answers false.
    'view-counter' => function () {
        update_post_meta(107, 'views', (int) get_post_meta(107, 'views', true) + 1);
        update_option('last_view', get_option('last_view') . '.');
        return 'Counted';
    },
];
