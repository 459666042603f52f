<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

/** Events for the posts whose approved comments changed. */
final class Comments
{
    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $comments = array_merge(
            Rows::withIds('comments', array_keys(Rows::changedMeta($journal, 'comment', $visibility))),
            ...array_values(Rows::changed($journal, 'comments'))
        );
        $approved = array_filter($comments, static fn(?array $row): bool => ($row['comment_approved'] ?? '') === '1');
        $ids = array_unique(array_map('intval', array_column($approved, 'comment_post_ID')));
        $posts = Rows::withIds('posts', $ids);
        $events = [];
        foreach ($ids as $id) {
            if (!isset($posts[$id]) || $visibility->lists($posts[$id]) || $visibility->hasLoaded($id)) {
                $events[] = ['type' => 'comment'] + array_filter(['post' => $id]);
            }
        }
        return $events;
    }
}
