<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Reading\Selects\SelectReads;
use PurgeSidecar\Tags\Tags;
use WP_Comment_Query;

/** Records comment queries, by the posts whose comments they can find. */
final class CommentObserver
{
    private const TABLES = ['comments', 'posts'];
    /** WordPress takes each of these for more than one type. */
    private const SEVERAL_TYPES = ['all', 'comment', 'comments', 'pings'];

    public static function register(Recorder $recorder): void
    {
        add_filter('comments_pre_query', static function ($comments, $query) use ($recorder) {
            $recorder->guard(static fn() => self::recordQuery($recorder, $query));
            return $comments;
        }, PHP_INT_MAX, 2);
    }

    /**
     * @param mixed $given
     * @return int[]
     */
    private static function idsOf($given): array
    {
        return $given ? wp_parse_id_list($given) : [];
    }

    private static function recordQuery(Recorder $recorder, WP_Comment_Query $query): void
    {
        [$reads, $vars] = [$recorder->reads, $query->query_vars];
        // Replies are on their parent's post.
        $posts = self::idsOf($vars['post_id'] ?: $vars['post__in']) ?: array_map(
            static fn(int $parent): int => (int) (get_comment($parent)->comment_post_ID ?? 0),
            self::idsOf($vars['parent__in'] ?: $vars['parent'])
        );
        $reads->add(...array_map([Tags::class, 'comments'], $posts ?: [0]));
        // Knowing of the post is what makes its comments count while it is hidden.
        foreach ($posts as $id) {
            $reads->linkPost($id);
        }
        self::recordHidden($reads, $vars, !$posts);
        if (has_filter('comments_clauses')) {
            $recorder->defer(static function () use ($recorder, $query): void {
                SelectReads::record($recorder, (string) $query->request, self::TABLES);
            });
        }

        $clauses = (array) $query->meta_query->queries;
        array_walk_recursive($clauses, static function ($value, $field) use ($reads): void {
            if ($field === 'key' || $field === 'compare_key') {
                $reads->interests[Names::metaKey('comment', $field === 'key' ? (string) $value : Names::ALL)] = true;
            }
        });
    }

    /** @param array<string, mixed> $vars */
    private static function recordHidden(Reads $reads, array $vars, bool $isOfAnyPost): void
    {
        $unapproved = array_diff(wp_parse_list($vars['status']) ?: ['all'], ['approve', '1']);
        // A note is no reply to a comment.
        $types = $vars['parent'] ? [] : wp_parse_list($vars['type'] ?: $vars['type__in']);
        $reads->values += array_filter([
            // REST links a comment to its replies even while they are held.
            $vars['parent'] ? Names::HELD_REPLIES : Names::HELD_COMMENTS => (bool) $unapproved,
            Names::REJECTED_COMMENTS => array_diff($unapproved, ['all', 'hold', '0'])
                || array_intersect($types, ['note', 'all']),
        ]);
        if ($isOfAnyPost && wp_parse_list($vars['post_status']) !== ['publish']) {
            $named = array_intersect($types, self::SEVERAL_TYPES) ? [] : $types;
            $reads->values += array_fill_keys(Names::commentsOfHiddenPosts($named), true);
        }
    }
}
