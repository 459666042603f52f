<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\Reads;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Select;
use PurgeSidecar\Tagging\Sql;
use PurgeSidecar\Tagging\Tags;

/** Records comment queries, by the posts whose comments they can find. */
final class Comments
{
    private const TABLES = ['comments', 'posts'];

    public static function observe(Recorder $recorder): void
    {
        add_filter('comments_pre_query', static function ($comments, $query) use ($recorder) {
            $recorder->guard(static fn() => self::recordQuery($recorder, $query));
            return $comments;
        }, PHP_INT_MAX, 2);
    }

    private static function recordQuery(Recorder $recorder, \WP_Comment_Query $query): void
    {
        [$reads, $vars] = [$recorder->reads, $query->query_vars];
        // Replies are on their parent's post.
        $posts = self::idsOf($vars['post_id'] ?: $vars['post__in']) ?: array_map(
            static fn(int $parent): int => (int) (get_comment($parent)->comment_post_ID ?? 0),
            self::idsOf($vars['parent__in'] ?: $vars['parent'])
        );
        $reads->add(...array_map([Tags::class, 'comments'], $posts ?: [0]));
        // Knowing of the post is what makes its comments count while it is hidden.
        array_map([$reads, 'linkPost'], $posts);
        self::recordHidden($reads, $vars, !$posts);
        if (has_filter('comments_clauses')) {
            $recorder->defer(static fn() => Select::record($recorder, new Sql((string) $query->request), self::TABLES));
        }

        $clauses = (array) $query->meta_query->queries;
        array_walk_recursive($clauses, static function ($value, $field) use ($reads): void {
            if ($field === 'key' || $field === 'compare_key') {
                $reads->interests[Ledger::metaKey('comment', $field === 'key' ? (string) $value : Ledger::ALL)] = true;
            }
        });
    }

    /** @param array<string, mixed> $vars */
    private static function recordHidden(Reads $reads, array $vars, bool $isOfAnyPost): void
    {
        $unapproved = array_diff(self::listOf($vars['status']) ?: ['all'], ['approve', '1']);
        // A note is no reply to a comment.
        $types = $vars['parent'] ? [] : self::listOf($vars['type'] ?: $vars['type__in']);
        $reads->values += array_filter([
            // REST links a comment to its replies even while they are held.
            $vars['parent'] ? Ledger::HELD_REPLIES : Ledger::HELD_COMMENTS => (bool) $unapproved,
            Ledger::REJECTED_COMMENTS => array_diff($unapproved, ['all', 'hold', '0'])
                || array_intersect($types, ['note', 'all']),
            Ledger::COMMENTS_OF_HIDDEN_POSTS => $isOfAnyPost && self::listOf($vars['post_status']) !== ['publish'],
        ]);
    }

    /**
     * @param mixed $given
     * @return mixed[]
     */
    private static function listOf($given): array
    {
        return $given === '' ? [] : wp_parse_list($given);
    }

    /**
     * @param mixed $given
     * @return int[]
     */
    private static function idsOf($given): array
    {
        return $given ? wp_parse_id_list($given) : [];
    }
}
