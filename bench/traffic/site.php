<?php

// A must-use plugin that fills the site, and does what its people and plugins do in a day.

namespace Traffic;

function generate(int $posts, int $pages, int $categories, int $tags, int $authors): void
{
    wp_delete_post(1, true);
    wp_delete_post(2, true);
    // A list of recent posts on every page would make the ideal evict everything too.
    update_option('sidebars_widgets', ['array_version' => 3]);
    wp_defer_term_counting(true);
    for ($n = 0; $n < $authors; $n++) {
        wp_insert_user(['user_login' => "author-$n", 'user_pass' => wp_generate_password(), 'role' => 'author']);
    }
    for ($n = 0; $n < $categories; $n++) {
        wp_insert_term("Category $n", 'category');
    }
    for ($n = 0; $n < $posts; $n++) {
        $date = gmdate('Y-m-d H:i:s', time() - ($posts - $n) * DAY_IN_SECONDS);
        add_post($n, $n % $categories, [$n % $tags, $n * 7 % $tags], $n % $authors, $date);
    }
    for ($n = 0; $n < $pages; $n++) {
        $page = ['post_type' => 'page', 'post_title' => "Page $n", 'post_content' => text("page $n")];
        wp_insert_post($page + ['post_status' => 'publish']);
    }
    wp_defer_term_counting(false);
}

function add_post(int $n, int $category, array $tags, int $author, string $date = ''): void
{
    wp_insert_post([
        'post_title' => "Post $n",
        'post_content' => text("post $n"),
        'post_status' => 'publish',
        'post_date' => $date,
        'post_author' => get_user_by('login', "author-$author")->ID,
        'post_category' => [get_cat_ID("Category $category")],
        'tags_input' => array_map(static fn(int $tag): string => "Tag $tag", $tags),
    ]);
}

function text(string $subject): string
{
    return str_repeat("<p>These are some words about $subject, which go on for as long as a short line does.</p>", 20);
}

/** `$n` is the action's number in the day, and makes what it writes unlike any other. */
function act(string $action, string $slug, int $n): void
{
    $post = get_page_by_path($slug, OBJECT, ['post', 'page']);
    $comment = [
        'comment_post_ID' => $post->ID,
        'comment_author' => "Reader $n",
        // Without one, the avatar's host is drawn at random, and every render would differ.
        'comment_author_email' => "reader-$n@example.com",
        'comment_content' => "Comment $n",
    ];
    switch ($action) {
        case 'edit the text':
            // Half are near the top, where lists show them too.
            $parts = [$post->post_content, "<p>Edit $n.</p>"];
            wp_update_post(['ID' => $post->ID, 'post_content' => implode($n % 2 ? $parts : array_reverse($parts))]);
            break;
        case 'edit the title':
            wp_update_post(['ID' => $post->ID, 'post_title' => "Title $n"]);
            break;
        case 'approve a comment':
            wp_set_comment_status(wp_insert_comment($comment + ['comment_approved' => 0]), 'approve');
            break;
        case 'leave spam':
            wp_spam_comment(wp_insert_comment($comment + ['comment_approved' => 0]));
            break;
        case 'save a draft':
            wp_insert_post(['post_title' => "Draft $n", 'post_content' => text("draft $n")]);
            break;
        case 'run a plugin':
            update_option('backup_last_run', $n);
            set_transient('licence_check', $n, HOUR_IN_SECONDS);
            update_post_meta($post->ID, '_links_checked_at', $n);
            update_user_meta($post->post_author, 'last_seen', $n);
            break;
        default:
            throw new \InvalidArgumentException($action);
    }
}
