<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Tags;

/** Records comments by the post that they belong to. */
final class Comments
{
    public static function observe(Recorder $recorder): void
    {
        add_filter('get_comment', static function ($comment) use ($recorder) {
            $recorder->reads->add(Tags::comments((int) ($comment->comment_post_ID ?? 0)));
            return $comment;
        });
        add_filter('comments_pre_query', static function ($comments, $query) use ($recorder) {
            $vars = $query->query_vars;
            $posts = empty($vars['post_id']) ? wp_parse_id_list($vars['post__in'] ?: []) : [(int) $vars['post_id']];
            // Replies are on their parent's post, which is recorded with the parent.
            $parents = wp_parse_id_list($vars['parent__in'] ?: $vars['parent'] ?: []);
            if ($posts || !$parents || !array_product(array_map('boolval', array_map('get_comment', $parents)))) {
                array_map([$recorder->reads, 'add'], array_map([Tags::class, 'comments'], $posts ?: [0]));
            }
            if ($query->meta_query->queries) {
                array_walk_recursive($query->meta_query->queries, static function ($value, $field) use ($recorder): void {
                    if ($field === 'key' || $field === 'compare_key') {
                        $key = $field === 'key' ? (string) $value : Ledger::ALL;
                        $recorder->reads->interests[Ledger::metaKey('comment', $key)] = true;
                    }
                });
            }
            return $comments;
        }, PHP_INT_MAX, 2);
    }
}
