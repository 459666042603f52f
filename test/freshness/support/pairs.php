<?php

// Unusual reads, each with the one edit that changes it. `arrange` runs first.
namespace Fixture;

global $wpdb;

$hidden = fn(int $id, string $type, array $fields = []) => function () use ($id, $type, $fields) {
    register_post_type($type);
    add($id, $fields + ['post_type' => $type]);
};
$save = fn(int $id, array $fields) => fn() => wp_update_post(['ID' => $id] + $fields);
$column = fn(string $sql) => fn() => $wpdb->get_col($sql);
$comment = fn(int $post, array $fields = []) => fn() => wp_insert_comment($fields + ['comment_post_ID' => $post]);
$tag = fn(string $slug) => get_term_by('slug', $slug, 'post_tag');
$kept = fn(string $key, string $group, callable $make) => function () use ($key, $group, $make) {
    wp_cache_get($key, $group) || wp_cache_set($key, $make(), $group);
    return wp_cache_get($key, $group);
};
$many = fn() => array_map('get_post', range(101, 124));

return [
    'meta-of-private-type' => [
        'arrange' => $hidden(4010, 'office'),
        'read' => fn() => get_post_meta(4010, 'phone'),
        'edit' => fn() => update_post_meta(4010, 'phone', 2),
    ],
    'meta-of-draft' => [
        'read' => fn() => get_post_meta(150, 'teaser'),
        'edit' => fn() => update_post_meta(150, 'teaser', 'Soon'),
    ],
    'sum-of-hidden-meta' => [
        'read' => $column("SELECT SUM(meta_value) FROM $wpdb->postmeta WHERE meta_key = 'amount'"),
        'edit' => $hidden(4020, 'gift', ['meta_input' => ['amount' => 5]]),
    ],
    'draft-among-ids' => [
        'arrange' => $hidden(4030, 'slide', ['post_status' => 'draft']),
        'read' => fn() => count(get_posts(['post_type' => 'slide', 'post__in' => [4030]])),
        'edit' => fn() => wp_publish_post(4030),
    ],
    'sql-by-id-of-private-type' => [
        'arrange' => $hidden(4040, 'answer'),
        'read' => $column("SELECT post_title FROM $wpdb->posts WHERE ID = 4040"),
        'edit' => $save(4040, ['post_title' => 'New']),
    ],
    'drafts-in-a-term' => [
        'read' => fn() => get_objects_in_term(get_cat_ID('Sport'), 'category'),
        'edit' => fn() => add(4050, ['post_status' => 'draft', 'post_category' => [get_cat_ID('Sport')]]),
    ],
    'comments-on-private-type' => [
        'arrange' => $hidden(4060, 'review'),
        'read' => fn() => get_comments(['status' => 'approve', 'post_status' => 'publish', 'count' => true]),
        'edit' => $comment(4060),
    ],
    'comments-on-any-post' => [
        'arrange' => $hidden(4070, 'ticket', ['post_status' => 'draft']),
        'read' => fn() => get_comments(['status' => 'approve', 'count' => true]),
        'edit' => $comment(4070),
    ],
    'comments-on-a-draft' => [
        'read' => fn() => get_comments(['post_id' => 4070, 'status' => 'approve', 'count' => true]),
        'edit' => $comment(4070),
    ],
    'held-comments' => [
        'read' => fn() => get_comments(['post_id' => 105, 'count' => true]),
        'edit' => $comment(105, ['comment_approved' => 0]),
    ],
    'spam-by-sql' => [
        'read' => $column("SELECT COUNT(*) FROM $wpdb->comments WHERE comment_approved = 'spam'"),
        'edit' => $comment(105, ['comment_approved' => 'spam']),
    ],
    'comments-joined-by-a-filter' => [
        'read' => function () use ($wpdb) {
            $join = "JOIN $wpdb->commentmeta m ON m.comment_id = $wpdb->comments.comment_ID AND m.meta_key = 'pinned'";
            add_filter('comments_clauses', fn(array $clauses) => ['join' => $join] + $clauses);
            return get_comments(['post_id' => 102, 'status' => 'approve', 'count' => true]);
        },
        'edit' => fn() => add_comment_meta(2, 'pinned', 1),
    ],
    'term-list-beside-counts-when-folded' => [
        'read' => fn() => [
            get_categories(),
            get_tags(),
            get_posts(['category' => get_cat_ID('Sport'), 'numberposts' => 1, 'fields' => 'ids']),
        ],
        'edit' => $save(101, ['post_date' => '2021-01-01 00:00:00']),
        'max_tags' => 12,
    ],
    'neighbour-when-folded' => [
        'read' => function () use ($many) {
            [$GLOBALS['post']] = array_slice($many(), 9);
            return get_adjacent_post_link('%link', '%title', false, '', false);
        },
        'edit' => fn() => add(4080, ['post_date' => gmdate('Y-m-d H:i:s', get_post_timestamp(110) + 60)]),
        'max_tags' => 20,
    ],
    'second-page-with-a-slug' => [
        'read' => fn() => count(get_posts(['name' => 'entry-204', 'post_type' => 'page'])),
        'edit' => fn() => add(4090, ['post_type' => 'page', 'post_name' => 'entry-204']),
    ],
    'private-page-by-path' => [
        'arrange' => $hidden(4120, 'page', ['post_status' => 'private']),
        'read' => fn() => get_page_by_path('welcome')->ID ?? 0,
        'edit' => $save(4120, ['post_name' => 'welcome']),
    ],
    'modified-date-by-a-filter' => [
        'read' => function () {
            add_filter('get_the_date', fn($date, $format, $post) => get_the_modified_date('c', $post), 10, 3);
            return get_the_date('', 106);
        },
        'edit' => $save(106, ['post_content' => 'Other']),
    ],
    'author-in-a-filtered-link' => [
        'read' => function () {
            add_filter('post_link', fn(string $link, $post) => "$link$post->post_author", 10, 2);
            return get_permalink(107);
        },
        'edit' => fn() => add_filter('post_link', 'strval') && $save(107, ['post_author' => 1])(),
    ],
    'counts-of-named-terms' => [
        'read' => fn() => wp_list_categories(
            ['echo' => 0, 'include' => [4], 'hide_empty' => 0, 'show_count' => 1, 'hierarchical' => 0]
        ),
        'edit' => fn() => wp_set_post_categories(102, [4], true),
    ],
    'count-of-a-term-that-wordpress-listed-first' => [
        'arrange' => fn() => wp_set_post_tags(104, ['Ash', 'Birch']),
        'read' => fn() => [get_the_tag_list('', '', '', 104), get_the_tags(104)[1]->count],
        'edit' => fn() => wp_set_post_tags(105, ['Birch'], true),
    ],
    'count-that-a-filter-reads-within-a-list' => [
        'arrange' => fn() => wp_set_post_tags(106, ['Cedar', 'Elm']) && update_option('elm', $tag('elm')->term_id),
        'read' => function () {
            $elm = (int) get_option('elm');
            get_the_tag_list('', '', '', 106);
            add_filter('get_term', function ($term) use ($elm) {
                $term->name .= $term->name === 'Cedar' ? get_term($elm)->count : '';
                return $term;
            });
            return get_the_tag_list('', '', '', 106);
        },
        'edit' => fn() => wp_set_post_tags(107, ['Elm'], true),
    ],
    'term-by-its-class' => [
        'read' => fn() => \WP_Term::get_instance(4)->description,
        'edit' => fn() => wp_update_term(4, 'category', ['description' => 'By its class']),
    ],
    'meta-of-a-term-never-loaded' => [
        'read' => fn() => get_term_meta(4, 'badge'),
        'edit' => fn() => update_term_meta(4, 'badge', 'Gold'),
    ],
    'term-that-does-not-exist-yet' => [
        'arrange' => fn() => $wpdb->query("ALTER TABLE $wpdb->terms AUTO_INCREMENT = 7000"),
        'read' => fn() => get_term(7000),
        'edit' => fn() => wp_insert_term('Awaited', 'post_tag'),
    ],
    'comment-by-its-class' => [
        'read' => fn() => \WP_Comment::get_instance(4)->comment_content,
        'edit' => fn() => wp_update_comment(['comment_ID' => 4, 'comment_content' => 'By its class']),
    ],
    'meta-of-a-comment-never-loaded' => [
        'read' => fn() => get_comment_meta(4, 'votes'),
        'edit' => fn() => update_comment_meta(4, 'votes', 3),
    ],
    'body-of-a-post-that-a-list-only-linked' => [
        'read' => fn() => [do_blocks('<!-- wp:latest-posts {"postsToShow":100} /-->'), get_post(108)->post_content],
        'edit' => $save(108, ['post_content' => 'Beyond its link']),
    ],
    'date-format-while-scripts-are-registered' => [
        'read' => function () {
            add_action('wp_default_scripts', function () use (&$format) {
                $format = get_option('time_format');
            }, 9);
            new \WP_Scripts();
            return $format;
        },
        'edit' => fn() => update_option('time_format', 'H.i'),
    ],
    'top-level-terms-of-a-post' => [
        'read' => fn() => wp_get_post_terms(103, 'category', ['parent' => 0, 'fields' => 'names']),
        'edit' => fn() => wp_update_term(get_cat_ID('Local'), 'category', ['parent' => 0]),
    ],
    'term-ids-by-slug' => [
        'read' => fn() => get_terms(['slug' => 'rare', 'fields' => 'ids', 'hide_empty' => false]),
        'edit' => fn() => wp_update_term($tag('rare')->term_id, 'post_tag', ['slug' => 'scarce']),
    ],
    'order-of-terms' => [
        'arrange' => fn() => wp_set_object_terms(109, ['ann', 'bob'], 'byline'),
        'read' => fn() => wp_get_object_terms(109, 'byline', ['orderby' => 'term_order', 'fields' => 'names']),
        'edit' => fn() => wp_set_object_terms(109, ['bob', 'ann'], 'byline'),
    ],
    'terms-of-a-user' => [
        'read' => fn() => wp_get_object_terms(2, 'team', ['fields' => 'names']),
        'edit' => fn() => wp_set_object_terms(2, ['sales'], 'team'),
    ],
    'terms-moved-by-sql' => [
        'read' => fn() => wp_get_post_tags(160, ['fields' => 'names']),
        'edit' => function () use ($wpdb) {
            $wpdb->query("UPDATE $wpdb->term_relationships SET object_id = 160 WHERE object_id = 111");
            clean_object_term_cache([111, 160], 'post');
            wp_cache_set('last_changed', microtime(), 'terms');
        },
    ],
    'posts-joined-to-posts' => [
        'read' => $column("SELECT s.post_title FROM $wpdb->posts p JOIN $wpdb->posts s ON s.post_parent = p.post_parent
            WHERE p.ID = 202 AND s.post_status = 'publish' ORDER BY s.ID"),
        'edit' => $save(204, ['post_title' => 'Sibling']),
    ],
    'posts-joined-to-another-type' => [
        'read' => $column("SELECT a.post_excerpt FROM $wpdb->posts p JOIN $wpdb->posts a ON a.ID = 301
            WHERE p.post_type = 'book' AND p.post_status = 'publish'"),
        'edit' => $save(301, ['post_excerpt' => 'Caption']),
    ],
    'terms-joined-to-terms' => [
        'read' => $column("SELECT DISTINCT b.term_taxonomy_id FROM $wpdb->term_relationships a
            JOIN $wpdb->term_relationships b ON a.object_id = b.object_id WHERE a.term_taxonomy_id = 4 ORDER BY 1"),
        'edit' => fn() => wp_add_post_tags(104, 'facet'),
    ],
    'all-terms-but-one' => [
        'read' => $column("SELECT COUNT(*) FROM $wpdb->term_relationships WHERE term_taxonomy_id NOT IN (1)"),
        'edit' => fn() => wp_add_post_tags(105, 'facet'),
    ],
    'sql-with-line-comments' => [
        'read' => $column("-- it's one\nSELECT post_title # of 'these\nFROM $wpdb->posts WHERE ID = 112"),
        'edit' => fn() => $wpdb->query("# it's\nUPDATE $wpdb->posts SET post_title = '#1' -- WHERE\nWHERE ID = 112"),
    ],
    'table-after-a-subquery' => [
        'read' => $column("SELECT line FROM (SELECT 1) one, {$wpdb->prefix}notices"),
        'edit' => fn() => $wpdb->insert("{$wpdb->prefix}notices", ['line' => 'Late']),
    ],
    'option-inserted-by-sql' => [
        'read' => fn() => get_option('motto'),
        'edit' => function () use ($wpdb) {
            $wpdb->query("INSERT INTO $wpdb->options (option_value, option_name) VALUES (UPPER('a'), 'motto')");
            array_map(fn(string $key) => wp_cache_delete($key, 'options'), ['alloptions', 'notoptions']);
        },
    ],
    'widget-in-a-swapped-area' => [
        'read' => function () {
            add_filter('sidebars_widgets', fn(array $areas) => ['sidebar-1' => $areas['promo']] + $areas);
            ob_start();
            dynamic_sidebar('sidebar-1');
            return ob_get_clean();
        },
        'edit' => fn() => update_option('widget_block', [4 => ['content' => 'Over']] + get_option('widget_block')),
    ],
    'calendar' => [
        'read' => function () {
            [$GLOBALS['posts'], $GLOBALS['year'], $GLOBALS['monthnum']] = [[1], 2020, 2];
            return get_calendar(true, false);
        },
        'edit' => fn() => update_option('start_of_week', 3),
    ],
    'site-transient' => [
        'read' => fn() => get_site_transient('rates'),
        'edit' => fn() => set_site_transient('rates', 2),
    ],
    'transient-swept-after-it-expired' => [
        'arrange' => fn() => update_option('supply', 1),
        'read' => fn() => [get_transient('related_7_posts'), wp_load_alloptions()['supply']],
        'edit' => function () use ($wpdb) {
            update_option('supply', 2);
            $wpdb->query("DELETE FROM $wpdb->options WHERE option_name LIKE '\\_transient\\_related\\_%'");
        },
    ],
    'entry-deleted-before-the-write' => [
        'read' => $kept('lines', 'notices', $column("SELECT COUNT(*) FROM {$wpdb->prefix}notices")),
        'edit' => fn() => [wp_cache_delete('lines', 'notices'), $wpdb->insert("{$wpdb->prefix}notices", ['line' => 1])],
    ],
    'entry-in-a-group-of-wordpress' => [
        'read' => $kept('headline', 'posts', fn() => get_the_title(113)),
        'edit' => fn() => $save(113, ['post_title' => 'New'])() && wp_cache_delete('headline', 'posts'),
    ],
    'entry-lost-in-a-flush' => [
        'read' => $kept('headline', 'news', fn() => get_the_title(114)),
        'edit' => fn() => $save(114, ['post_title' => 'New'])() && wp_cache_flush(),
    ],
    'draft-shown-as-published' => [
        'arrange' => fn() => add(4200, ['post_status' => 'draft']),
        'read' => function () {
            add_filter('posts_results', function ($posts) {
                $posts[0]->post_status = 'publish';
                return $posts;
            });
            return (new \WP_Query(['p' => 4200]))->posts[0]->post_content;
        },
        'edit' => $save(4200, ['post_content' => 'Second draft']),
    ],
    'count-of-a-term-object' => [
        'arrange' => fn() => wp_set_post_tags(104, ['Oak']),
        'read' => function () {
            add_filter('term_link', fn($link, $term) => "$link#" . get_term_field('count', $term), 10, 2);
            return get_the_tag_list('', '', '', 104);
        },
        'edit' => fn() => wp_set_post_tags(105, ['Oak'], true),
    ],
    'id-among-results' => [
        'read' => function () {
            add_filter('the_posts', fn($posts) => ['108', ...$posts]);
            return array_column((new \WP_Query(['post__in' => [109]]))->posts, 'post_content');
        },
        'edit' => $save(109, ['post_content' => 'After a pinned one']),
    ],
    'option-beside-a-hook-with-an-odd-priority' => [
        'read' => function () {
            add_action('wp_default_scripts', '__return_null', '');
            new \WP_Scripts();
            return get_option('odd');
        },
        'edit' => fn() => update_option('odd', 1),
    ],
];
