<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

/** Events for posts of every type. */
final class Posts
{
    private const FIELDS = [
        'post_status' => 'status', 'post_date' => 'date', 'post_date_gmt' => 'date', 'post_modified' => 'modified',
        'post_title' => 'title', 'post_name' => 'slug', 'post_parent' => 'parent', 'post_password' => 'password',
        'post_author' => 'author', 'post_content' => 'content', 'post_excerpt' => 'excerpt', 'menu_order' => 'order',
        'comment_count' => 'comment_count',
    ];

    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $earlier = $journal->rows['posts'] ?? [];
        $meta = Rows::changedMeta($journal, 'post', $visibility);
        $ids = array_keys($earlier + $journal->terms + $meta + $journal->stuck + $journal->files);
        $rows = Rows::withIds('posts', $ids);
        $terms = Rows::termsOf($ids);
        $surroundings = new Surroundings();
        $events = [];
        foreach ($ids as $id) {
            $after = isset($rows[$id]) ? $rows[$id] + ['terms' => implode(',', $terms[$id])] : null;
            $before = array_key_exists($id, $earlier) ? $earlier[$id] : $rows[$id] ?? null;
            $before = $before ? $before + ['terms' => implode(',', $journal->terms[$id] ?? $terms[$id])] : null;
            $changed = array_merge(
                Rows::changedFields($before, $after, self::FIELDS + ['terms' => 'terms']),
                array_keys(array_filter([
                    'meta' => isset($meta[$id]), 'sticky' => isset($journal->stuck[$id]), 'file' => isset($journal->files[$id]),
                ]))
            );
            $facts = array_filter([
                'meta' => array_values(array_filter($meta[$id] ?? [], [$visibility, 'queriesByMeta'])),
                'urls' => $journal->files[$id] ?? [],
            ]);
            // To its lists, a post that changes type is one post leaving and another arriving.
            $retyped = $before && $after && $before['post_type'] !== $after['post_type'];
            foreach ($retyped ? [[$before, null], [null, $after]] : [[$before, $after]] as [$from, $to]) {
                if ($event = self::event($from, $to, $changed, $visibility)) {
                    array_push($events, ...self::withRelated($event + $facts, $from, $to, $surroundings));
                }
            }
        }
        return $events;
    }

    /**
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @param string[] $changed
     * @return ?array<string, mixed>
     */
    private static function event(?array $before, ?array $after, array $changed, Visibility $visibility): ?array
    {
        $post = $after ?? $before;
        if (!$post || ($before && $after && !$changed)) {
            return null;
        }
        [$wasListed, $isListed] = [$visibility->lists($before), $visibility->lists($after)];
        if (!$wasListed && !$isListed && !$visibility->singlesOut((int) $post['ID'])) {
            return null;
        }
        return [
            'type' => 'post',
            'id' => (int) $post['ID'],
            'post_type' => $post['post_type'],
            'before' => $wasListed ? self::state($before) : null,
            'after' => $isListed ? self::state($after) : null,
            'changed' => $before && $after ? self::withPermalink($changed) : [$after ? 'created' : 'deleted'],
        ];
    }

    /**
     * @param array<string, ?string> $post
     * @return array<string, mixed> What decides which lists a post is in.
     */
    private static function state(array $post): array
    {
        return [
            'date' => $post['post_date'],
            'author' => (int) $post['post_author'],
            'parent' => (int) $post['post_parent'],
            'terms' => array_map('intval', array_values(array_filter(explode(',', (string) $post['terms'])))),
        ];
    }

    /**
     * @param string[] $changed
     * @return string[]
     */
    private static function withPermalink(array $changed): array
    {
        foreach (array_intersect_key(['terms' => '%category%', 'author' => '%author%'], array_flip($changed)) as $part) {
            if (strpos((string) get_option('permalink_structure'), $part) !== false) {
                return [...$changed, 'permalink'];
            }
        }
        return $changed;
    }

    /**
     * @param array<string, mixed> $event
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @return array<int, array<string, mixed>>
     */
    private static function withRelated(array $event, ?array $before, ?array $after, Surroundings $surroundings): array
    {
        $post = $after ?? $before;
        $design = Design::events($event, $post, $before['post_name'] ?? null);
        // A menu of a hundred items is one change. Pages that show an item carry its menu's tag.
        if ($post['post_type'] === 'nav_menu_item' && $design) {
            return $design;
        }
        $events = [$event + $surroundings->of($event, $post), ...$design];
        // Lists of comments leave out those on hidden posts.
        if ($post['comment_count'] && !$event['before'] !== !$event['after']) {
            $events[] = ['type' => 'comment', 'post' => $event['id']];
        }
        return $events;
    }
}
