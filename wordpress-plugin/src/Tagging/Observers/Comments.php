<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\Reads;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Tags;

/** Records comments by the post that they belong to. */
final class Comments
{
    public static function observe(Recorder $recorder): void
    {
        add_filter('get_comment', static function ($comment) use ($recorder) {
            $post = (int) ($comment->comment_post_ID ?? 0);
            isset($recorder->reads->chains["post:$post:comments"]) || $recorder->reads->add(Tags::comments($post));
            return $comment;
        });
        add_filter('comments_pre_query', static function ($comments, $query) use ($recorder) {
            $recorder->guard(static fn() => self::recordQuery($recorder->reads, $query));
            return $comments;
        }, PHP_INT_MAX, 2);
    }

    private static function recordQuery(Reads $reads, \WP_Comment_Query $query): void
    {
        $vars = $query->query_vars;
        // Replies are on their parent's post.
        $posts = wp_parse_id_list($vars['post_id'] ?: $vars['post__in'] ?: []) ?: array_map(
            static fn(int $parent): int => (int) (get_comment($parent)->comment_post_ID ?? 0),
            wp_parse_id_list($vars['parent__in'] ?: $vars['parent'] ?: [])
        );
        $reads->add(...array_map([Tags::class, 'comments'], $posts ?: [0]));

        $clauses = (array) $query->meta_query->queries;
        array_walk_recursive($clauses, static function ($value, $field) use ($reads): void {
            if ($field === 'key' || $field === 'compare_key') {
                $reads->interests[Ledger::metaKey('comment', $field === 'key' ? (string) $value : Ledger::ALL)] = true;
            }
        });
    }
}
