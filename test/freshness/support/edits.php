<?php

// Edits by name. With 0 each changes something that a page shows; other numbers make it fall elsewhere.
namespace Fixture;

function rest(string $method, string $route, array $params = []): void
{
    $request = new \WP_REST_Request($method, "/wp/v2/$route");
    $request->set_query_params($params);
    rest_do_request($request);
}

/** @return array{visible: callable[], classic: callable[], block: callable[], invisible: callable[]} */
function edits(int $n): array
{
    global $wpdb;
    $post = fn(int $id) => 101 + ($id - 101 + $n) % 24;
    $page = fn(int $id) => 201 + ($id - 201 + $n) % 5;
    $save = fn(int $id, array $fields) => wp_update_post(['ID' => $id] + $fields);
    $date = fn(int $day) => gmdate('Y-m-d H:i:s', 1577840000 + ($day + 7 * $n) % 140 * 86400 + 61 * $n);
    $new = fn(array $fields) => wp_insert_post($fields + ['post_status' => 'publish', 'post_title' => "Zebra $n"]);
    $term = fn(string $slug, string $taxonomy) => get_term_by('slug', $slug, $taxonomy)->term_id ?? 0;
    $category = fn(int $at) => $term(['news', 'local', 'sport'][($at + $n) % 3], 'category');
    $comment = fn(array $fields) => wp_insert_comment(
        $fields + ['comment_post_ID' => $post(110), 'comment_author_email' => 'reader@example.com']
    );
    $widget = fn(int $at) => update_option(
        'widget_block',
        [$at => ['content' => paragraph("Widget $n")]] + get_option('widget_block')
    );
    $theme = get_stylesheet();

    return [
        'visible' => [
            'body' => fn() => rest('POST', "posts/{$post(103)}", ['content' => "A zebra, $n."]),
            'newest body' => fn() => $save($post(124), ['post_content' => "Corrected $n"]),
            'body of a neighbour' => fn() => $save($post(111), ['post_content' => "Next $n"]),
            'autosave' => fn() => rest('POST', "posts/{$post(124)}/autosaves", ['content' => "Typing $n"]),
            'excerpt' => fn() => $save($post(109), ['post_excerpt' => 'Pinned']),
            'title' => fn() => $save($post(104), ['post_title' => "Zulu $n"]),
            'slug' => fn() => $save($post(104), ['post_name' => "moved-$n"]),
            'date' => fn() => $save($post(101), ['post_date' => $date(47), 'post_date_gmt' => $date(47)]),
            'author' => fn() => $save($post(112), ['post_author' => 3 - $n % 2]),
            'password' => fn() => $save($post(122), ['post_password' => $n % 2 ? '' : 'secret']),
            'category' => fn() => wp_set_post_categories($post(108), [$category(2)]),
            'new tag' => fn() => wp_add_post_tags($post(113), 'fresh'),
            'sticky' => fn() => is_sticky($post(105)) ? unstick_post($post(105)) : stick_post($post(105)),
            'meta' => fn() => update_post_meta($post(106), 'price', 900 + $n),
            'new meta' => fn() => add_post_meta($post(114), 'featured', 1),
            'thumbnail' => fn() => set_post_thumbnail($post(110), 302),
            'raw SQL' => function () use ($wpdb, $post, $n) {
                $wpdb->query("UPDATE $wpdb->posts SET post_content = 'WHERE ''$n''' WHERE ID IN ({$post(103)}, 999)");
                clean_post_cache($post(103));
            },
            'publish' => fn() => $new(['post_date' => gmdate('Y-m-d H:i:s', 1700000000 + $n), 'post_author' => 3]),
            'publish in the past' => fn() => $new(['post_date' => $date(52), 'post_category' => [$category(2)]]),
            'edit a draft that a page shows' => fn() => $save(151, ['post_title' => "Teaser $n"]),
            'edit a scheduled post' => fn() => $save(152, ['post_title' => "Soon $n"]),
            'publish on schedule' => fn() => wp_publish_post(152),
            'unpublish' => fn() => $save($post(109), ['post_status' => 'draft']),
            'republish' => fn() => $save($post(109), ['post_status' => 'publish']),
            'make private' => fn() => $save($post(123), ['post_status' => 'private']),
            'change type' => fn() => set_post_type($post(115), 'book'),
            'delete' => fn() => wp_delete_post($post(111), true),
            'new book' => fn() => $new(['post_type' => 'book', 'post_date' => $date(9)]),
            'private type that a page shows' => fn() => $save(170, ['post_title' => "Quoted $n"]),
            'page body' => fn() => $save($page(204), ['post_content' => "Page $n"]),
            'page title' => fn() => $save($page(202), ['post_title' => "About $n"]),
            'page order' => fn() => $save($page(202), ['menu_order' => 5 + $n]),
            'new page' => fn() => $new(['post_type' => 'page', 'post_name' => 'contact']),
            'page at the address of a post' => fn() => $new(['post_type' => 'page', 'post_name' => 'entry-120']),
            'page parent' => fn() => $save($page(202), ['post_parent' => $page(205)]),
            'synced pattern' => fn() => $save(190, ['post_content' => paragraph("Offer $n")]),
            'alt text' => fn() => rest('POST', 'media/301', ['alt_text' => "Picture $n"]),
            'delete an image' => fn() => wp_delete_attachment(302 - $n % 2, true),
            'comment' => fn() => $comment(['comment_content' => "Well put $n", 'comment_date' => $date(99)]),
            'edit a comment' => fn() => wp_update_comment(['comment_ID' => 2, 'comment_content' => "Edited $n"]),
            'comment meta' => fn() => add_comment_meta(2 + $n % 3, 'rating', 5),
            'approve a comment' => fn() => wp_set_comment_status(5, 'approve'),
            'mark as spam' => fn() => wp_spam_comment(3 + $n % 3),
            'trash' => fn() => wp_trash_post($post(102)),
            'untrash' => fn() => wp_untrash_post($post(102)) && wp_publish_post($post(102)),
            'term meta' => fn() => update_term_meta($category(0), 'colour', "#$n"),
            'term description' => fn() => wp_update_term($category(0), 'category', ['description' => "All $n"]),
            'term parent' => fn() => wp_update_term($category(2), 'category', ['parent' => $category(1)]),
            'term name' => fn() => wp_update_term($category(1), 'category', ['name' => "Nearby $n"]),
            'term slug' => fn() => wp_update_term($term('red', 'post_tag'), 'post_tag', ['slug' => "crimson-$n"]),
            'new term' => fn() => wp_insert_term("Poetry $n", 'genre'),
            'delete a term' => fn() => wp_delete_term($term(['blue', 'green'][$n % 2], 'post_tag'), 'post_tag'),
            'user name' => fn() => wp_update_user(['ID' => 2 + $n % 2, 'display_name' => "Writer $n"]),
            'user meta' => fn() => update_user_meta(2 + $n % 2, 'description', "Writes $n"),
            'user role' => fn() => (new \WP_User(2))->set_role($n % 2 ? 'author' : 'editor'),
            'new user' => fn() => wp_create_user("newcomer$n", wp_generate_password(), "$n@example.com"),
            'delete a user' => fn() => wp_delete_user(3, 2),
            'widget' => fn() => $widget(4),
            'remove a widget' => fn() => wp_set_sidebars_widgets(['promo' => []] + get_option('sidebars_widgets')),
            'custom CSS' => fn() => wp_update_custom_css_post("a { order: $n }"),
            'custom CSS again' => fn() => wp_update_custom_css_post("b { order: $n }"),
            'own option' => fn() => update_option('opening_hours', $n ? "9 to $n" : ''),
            'delete own option' => fn() => delete_option('opening_hours'),
            'option read early' => fn() => update_option('early', "Early $n"),
            'unused theme setting' => fn() => set_theme_mod('accent', "Accent $n"),
            'own table' => fn() => $wpdb->insert("{$wpdb->prefix}notices", ['line' => "Notice $n"]),
            'remote data' => fn() => set_transient('weather', "Rain $n"),
            'date format' => fn() => update_option('date_format', "Y/m/d $n"),
            'posts per page' => fn() => update_option('posts_per_page', 4 + $n % 3),
            'feed length' => fn() => update_option('posts_per_rss', 3 + $n % 3),
            'site title' => fn() => update_option('blogname', "Fresher $n"),
            'search engines' => fn() => update_option('blog_public', $n % 2),
            'front page' => fn() => update_option('show_on_front', 'page') | update_option('page_on_front', $page(201)),
        ],
        'classic' => [
            'footer widget' => fn() => $widget(3),
            'menu item' => fn() => rest('POST', 'menu-items', [
                'menus' => $term('main', 'nav_menu'), 'title' => "Shop $n", 'url' => 'https://example.com/',
            ]),
            'menu item address' => function () use ($n) {
                foreach (wp_get_nav_menu_items('main') as $item) {
                    update_post_meta($item->ID, '_menu_item_url', "https://example.com/$n");
                }
            },
            'menu location' => fn() => set_theme_mod('nav_menu_locations', ['footer' => $term('main', 'nav_menu')]),
            'theme setting' => fn() => set_theme_mod('background_color', sprintf('%06d', $n)),
        ],
        'block' => [
            'template' => fn() => rest('POST', "templates/$theme//archive", ['content' => paragraph("Archive $n")]),
            'template again' => fn() => rest('POST', "templates/$theme//archive", ['content' => paragraph("Again $n")]),
            'reset a template' => fn() => rest('DELETE', "templates/$theme//archive"),
            'narrower template' => fn() => rest('POST', 'templates', ['slug' => 'tag', 'content' => "Tag $n"]),
            'template part' => fn() => rest('POST', "template-parts/$theme//footer", ['content' => "End $n"]),
            'navigation' => fn() => $save(191, ['post_content' => "<!-- wp:home-link {\"label\":\"Home $n\"} /-->"]),
            'global styles' => fn() => rest(
                'POST',
                'global-styles/' . \WP_Theme_JSON_Resolver::get_user_global_styles_post_id(),
                ['styles' => ['color' => ['background' => sprintf('#%06d', $n)]]]
            ),
        ],
        'invisible' => [
            'new draft' => fn() => $new(['post_status' => 'draft', 'post_category' => [$category(0)]]),
            'edit a draft' => fn() => rest('POST', 'posts/150', ['content' => "Draft $n", 'title' => "Draft $n"]),
            'meta of a draft' => fn() => update_post_meta(150, 'featured', $n),
            'open the editor' => fn() => wp_set_post_lock(get_default_post_to_edit('post', true)->ID),
            'autosave of a draft' => fn() => rest('POST', 'posts/150/autosaves', ['content' => "Typing $n"]),
            'private type' => fn() => $wpdb->update($wpdb->posts, ['post_title' => "Paid $n"], ['ID' => 180]),
            'held comment' => fn() => $comment(['comment_approved' => 0]),
            'spam' => fn() => $comment(['comment_approved' => 'spam']),
            'login' => fn() => \WP_Session_Tokens::get_instance(2)->create(time() + 60),
            'new password' => fn() => wp_set_password(wp_generate_password(), 2),
            'private meta' => fn() => update_post_meta($post(124), '_audit', $n) && update_user_meta(2, 'seen', $n),
            'private option' => fn() => update_option('last_run', $n) && set_transient('scratch', $n, 60),
            'cron' => fn() => wp_schedule_single_event(time() + 600 + $n, 'later'),
            'a change undone' => function () {
                $title = get_option('blogname');
                update_option('blogname', 'Passing');
                update_option('blogname', $title);
            },
        ],
    ];
}
