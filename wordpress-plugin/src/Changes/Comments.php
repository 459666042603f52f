<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\Ledger;

/** Events for the posts whose approved comments changed, and for the few pages that read others. */
final class Comments
{
    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $comments = array_merge(
            Rows::withIds('comments', array_keys(Rows::changedMeta($journal, 'comment', $visibility))),
            ...array_values(Rows::changed($journal, 'comments'))
        );
        $byState = ['0' => [], '1' => []];
        foreach (array_filter($comments) as $row) {
            // Editors' notes are comments that queries leave out, like spam.
            $byState[$row['comment_type'] === 'note' ? 'note' : $row['comment_approved']][] = $row;
        }
        [$held, $approved] = $byState;
        $hidden = array_filter([
            Ledger::HELD_COMMENTS => $held,
            Ledger::HELD_REPLIES => array_filter(array_column($held, 'comment_parent')),
            Ledger::REJECTED_COMMENTS => count($byState) > 2,
        ]);
        $ids = array_unique(array_map('intval', array_column($approved, 'comment_post_ID')));
        $posts = Rows::withIds('posts', $ids);
        $events = [];
        foreach ($ids as $id) {
            // WordPress's own lists of comments go by the post's status, whatever its type.
            if (!isset($posts[$id]) || Visibility::isPublished($posts[$id]) || $visibility->hasLoaded($id, true)) {
                $events[] = ['type' => 'comment'] + array_filter(['post' => $id]);
            } else {
                $hidden[Ledger::COMMENTS_OF_HIDDEN_POSTS] = true;
            }
        }
        return [...$events, ...Values::dataEvents(array_keys($hidden), $visibility)];
    }
}
