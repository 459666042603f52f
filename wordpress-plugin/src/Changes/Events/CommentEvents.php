<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Names;

/** Events for the posts whose approved comments changed, and for the few pages that read others. */
final class CommentEvents
{
    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $comments = array_merge(
            Rows::withIds('comments', array_keys(MetaChanges::shown($journal, 'comment', $visibility))),
            ...array_values(Rows::changed($journal, 'comments'))
        );
        $byState = ['0' => [], '1' => []];
        $counts = static fn(?array $row): bool => $row && !Bookkeeping::covers("comment-type:$row[comment_type]");
        foreach (array_filter($comments, $counts) as $row) {
            // Editors' notes are comments that queries leave out, like spam.
            $byState[$row['comment_type'] === 'note' ? 'note' : $row['comment_approved']][] = $row;
        }
        [$held, $approved] = $byState;
        $hidden = array_filter([
            Names::HELD_COMMENTS => $held,
            Names::HELD_REPLIES => array_filter(array_column($held, 'comment_parent')),
            Names::REJECTED_COMMENTS => count($byState) > 2,
        ]);
        $ids = array_unique(array_map('intval', array_column($approved, 'comment_post_ID')));
        $posts = Rows::withIds('posts', $ids);
        $events = [];
        foreach ($ids as $id) {
            // WordPress's own lists of comments go by the post's status, whatever its type.
            if (!isset($posts[$id]) || Visibility::isPublished($posts[$id]) || $visibility->hasLoaded($id, true)) {
                $events[] = ['type' => 'comment'] + array_filter(['post' => $id]);
            } else {
                $ofPost = array_filter($approved, static fn(array $row): bool => (int) $row['comment_post_ID'] === $id);
                $names = Names::commentsOfHiddenPosts(array_column($ofPost, 'comment_type'));
                $hidden += array_fill_keys([Names::COMMENTS_OF_HIDDEN_POSTS, ...$names], true);
            }
        }
        return [...$events, ...ValueEvents::dataEvents(array_keys($hidden), $visibility)];
    }
}
