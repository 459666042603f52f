<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;

/** Events for posts of every type. */
final class PostEvents
{
    private const FIELDS = [
        'post_status' => 'status', 'post_date' => 'date', 'post_date_gmt' => 'date', 'post_modified' => 'modified',
        'post_title' => 'title', 'post_name' => 'slug', 'post_parent' => 'parent', 'post_password' => 'password',
        'post_author' => 'author', 'post_content' => 'content', 'post_excerpt' => 'excerpt', 'menu_order' => 'order',
        'comment_count' => 'comment_count', 'terms' => 'terms',
    ];

    private const LINK_FIELDS = ['status', 'date', 'title', 'slug', 'parent', 'password', 'permalink', 'deleted'];

    private const LINK_FILTERS = ['pre_post_link', 'post_link', 'page_link', 'post_type_link'];

    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $earlier = $journal->rows['posts'] ?? [];
        $meta = MetaChanges::shown($journal, 'post', $visibility);
        $besides = ['meta' => $meta, 'sticky' => $journal->stuck, 'file' => $journal->files];
        $ids = array_keys($earlier + $journal->terms + $meta + $journal->stuck + $journal->files);
        $rows = Rows::withIds('posts', $ids);
        $terms = Rows::termsOf($ids);
        $position = new PostPosition();
        $hidden = new HiddenPostEvents($visibility);
        $events = [];
        foreach ($ids as $id) {
            $after = isset($rows[$id]) ? $rows[$id] + ['terms' => implode(',', $terms[$id])] : null;
            $before = array_key_exists($id, $earlier) ? $earlier[$id] : $rows[$id] ?? null;
            $before = $before ? $before + ['terms' => implode(',', $journal->terms[$id] ?? $terms[$id])] : null;
            $changed = array_keys(array_filter($besides, static fn(array $posts): bool => isset($posts[$id])));
            $facts = array_filter([
                'meta' => array_values(array_filter($meta[$id] ?? [], [$visibility, 'queriesByMeta'])),
                'urls' => $journal->files[$id] ?? [],
            ]);
            if (array_intersect($meta[$id] ?? [], ['_wp_old_slug', '_wp_old_date'])) {
                $changed[] = 'permalink';
            }
            foreach (Rows::splitByKind($before, $after, 'post_type') as [$from, $to]) {
                if ($event = self::event($from, $to, $changed, $visibility)) {
                    $event += $facts + $position->of($event, $to ?? $from, $from['post_name'] ?? null);
                    array_push($events, ...self::withRelated($event, $from, $to, $visibility));
                }
            }
            if (!$visibility->lists($before) && !$visibility->lists($after)) {
                $hasNewTerms = ($journal->terms[$id] ?? $terms[$id]) !== $terms[$id];
                $hidden->add($id, [$before, $after], $meta[$id] ?? [], $hasNewTerms);
            }
        }
        return [...$events, ...$hidden->events($events)];
    }

    /**
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @param string[] $changed What changed outside the row.
     * @return ?array<string, mixed>
     */
    private static function event(?array $before, ?array $after, array $changed, Visibility $visibility): ?array
    {
        $post = $after ?? $before;
        $changed = $before && $after
            ? self::withPermalink([...Rows::changedFields($before, $after, self::FIELDS), ...$changed])
            : [$after ? 'created' : 'deleted'];
        [$wasListed, $isListed] = [$visibility->lists($before), $visibility->lists($after)];
        $linkChanged = (bool) array_intersect($changed, self::LINK_FIELDS);
        $isRead = $wasListed || $isListed || $visibility->hasLoaded((int) $post['ID'], $linkChanged);
        $mayBeFound = static fn(?array $state): bool => $visibility->mayFind($state)
            || (array_intersect($changed, PostPosition::ADDRESS_FIELDS) && $visibility->isSought($state));
        if (!$changed || !($isRead || $mayBeFound($before) || $mayBeFound($after))) {
            return null;
        }
        return [
            'type' => 'post',
            'id' => (int) $post['ID'],
            'post_type' => $post['post_type'],
            'before' => $wasListed ? self::state($before) : null,
            'after' => $isListed ? self::state($after) : null,
            'changed' => $changed,
        ] + ($isRead ? [] : ['unread' => true]);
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
        $structure = (string) get_option('permalink_structure');
        $inAddress = array_filter([
            'terms' => strpos($structure, '%category%') !== false,
            // A filter can take the author from the post unseen, unlike its terms or meta.
            'author' => strpos($structure, '%author%') !== false || array_filter(self::LINK_FILTERS, 'has_filter'),
        ]);
        $isNew = array_intersect($changed, array_keys($inAddress)) && !in_array('permalink', $changed, true);
        return $isNew ? [...$changed, 'permalink'] : $changed;
    }

    /**
     * @param array<string, mixed> $event
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @return array<int, array<string, mixed>>
     */
    private static function withRelated(array $event, ?array $before, ?array $after, Visibility $visibility): array
    {
        $post = $after ?? $before;
        $design = DesignEvents::events($event, $post, $before['post_name'] ?? null);
        // A menu of a hundred items is one change. Pages that show an item carry its menu's tag.
        if ($post['post_type'] === 'nav_menu_item' && !$visibility->asksFor('nav_menu_item')) {
            return $design;
        }
        $events = [$event, ...$design];
        // Lists of comments leave out those on hidden posts, and can select by the post's author or parent.
        $moved = !$event['before'] !== !$event['after'] || array_intersect($event['changed'], ['author', 'parent']);
        if ($post['comment_count'] && $moved) {
            $events[] = ['type' => 'comment', 'post' => $event['id']];
        }
        return $events;
    }
}
