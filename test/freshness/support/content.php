<?php

// Fills a new site. Posts are 101 to 124, pages from 201, attachments from 301; authors are 2 and 3.
namespace Fixture;

function add(int $id, array $fields): int
{
    return wp_insert_post($fields + [
        'import_id' => $id, 'post_status' => 'publish', 'post_title' => "Entry $id", 'post_author' => 2 + $id % 2,
        'post_content' => "Body of $id.", 'post_date' => gmdate('Y-m-d H:i:s', 1577880000 + $id % 100 * 5 * 86400),
    ]);
}

function paragraph(string $text): string
{
    return "<!-- wp:paragraph --><p>$text</p><!-- /wp:paragraph -->";
}

function fill(): void
{
    global $wpdb;
    array_map(fn(int $sample) => wp_delete_post($sample, true), [1, 2]);
    foreach (['ann', 'bob'] as $login) {
        (new \WP_User(wp_create_user($login, wp_generate_password(), "$login@example.com")))->set_role('author');
    }
    $news = wp_create_category('News');
    $categories = [$news, wp_create_category('Local', $news), wp_create_category('Sport')];
    foreach (range(101, 124) as $id) {
        $tag = ['red', 'green', 'blue', 'rare'][$id === 108 ? 3 : intdiv($id, 2) % 3];
        add($id, ['post_category' => [$categories[$id % 3]], 'tags_input' => $tag, 'meta_input' => ['price' => $id]]);
    }
    add(150, ['post_status' => 'draft']);
    add(151, ['post_status' => 'draft']);
    add(152, ['post_status' => 'future', 'post_date' => '2099-01-01 00:00:00']);
    add(160, ['post_type' => 'book', 'tax_input' => ['genre' => [wp_insert_term('Crime', 'genre')['term_id']]]]);
    add(170, ['post_type' => 'quote']);
    add(180, ['post_type' => 'order']);
    add(190, ['post_type' => 'wp_block', 'post_content' => paragraph('Offer')]);
    add(191, ['post_type' => 'wp_navigation', 'post_content' => '<!-- wp:page-list /-->']);
    foreach ([201 => 0, 202 => 201, 203 => 202, 204 => 201] as $id => $parent) {
        add($id, ['post_type' => 'page', 'post_parent' => $parent]);
    }
    add(205, ['post_type' => 'page', 'post_content' => '<!-- wp:block {"ref":190} /-->']);
    foreach ([301, 302] as $id) {
        $sizes = ['thumbnail' => ['file' => "$id-150x150.png", 'width' => 150, 'height' => 150]];
        add($id, ['post_type' => 'attachment', 'post_mime_type' => 'image/png', 'file' => "$id.png"]);
        wp_update_attachment_metadata($id, ['width' => 800, 'height' => 600, 'file' => "$id.png", 'sizes' => $sizes]);
    }
    set_post_thumbnail(123, 301);
    foreach ([[102, 1], [102, 1], [110, 1], [102, 0]] as $index => [$post, $approved]) {
        wp_insert_comment([
            'comment_post_ID' => $post, 'comment_content' => "Remark $index", 'comment_approved' => $approved,
            'comment_author_email' => 'reader@example.com', 'comment_date' => "2020-06-01 0$index:00:00",
        ]);
    }
    $wpdb->query("UPDATE $wpdb->posts SET post_modified = post_date, post_modified_gmt = post_date WHERE ID <> 152");
    $wpdb->query("CREATE TABLE {$wpdb->prefix}notices (id INT AUTO_INCREMENT PRIMARY KEY, line TEXT)");
    arrangeDesign($categories[2]);
    update_option('posts_per_page', 5);
    update_option('rewrite_rules', '');
}

function arrangeDesign(int $category): void
{
    $menu = wp_create_nav_menu('Main');
    foreach ([['post_type', 'page', 202], ['taxonomy', 'category', $category]] as [$type, $object, $id]) {
        wp_update_nav_menu_item($menu, 0, [
            'menu-item-status' => 'publish', 'menu-item-type' => $type,
            'menu-item-object' => $object, 'menu-item-object-id' => $id,
        ]);
    }
    set_theme_mod('nav_menu_locations', ['primary' => $menu]);
    $widgets = [2 => '<!-- wp:latest-posts {"postsToShow":2} /-->', 3 => paragraph('Open'), 4 => paragraph('Sale')];
    $instances = array_map(fn(string $content) => ['content' => $content], $widgets);
    update_option('widget_block', $instances + ['_multiwidget' => 1]);
    wp_set_sidebars_widgets(['sidebar-1' => ['block-2', 'block-3'], 'promo' => ['block-4']]);
}
