<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events\Posts;

use PurgeSidecar\Changes\Events\MetaChanges;
use PurgeSidecar\Changes\Events\RowEvents;
use PurgeSidecar\Changes\Events\Visibility;
use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Tags\Tags;

/** Events for posts of every type. */
final class PostEvents
{
    private const FIELDS = [
        'post_status' => 'status', 'post_date' => 'date', 'post_date_gmt' => 'date', 'post_modified' => 'modified',
        'post_title' => 'title', 'post_name' => 'slug', 'post_parent' => 'parent', 'post_password' => 'password',
        'post_author' => 'author', 'post_content' => 'content', 'post_excerpt' => 'excerpt', 'menu_order' => 'order',
        'comment_count' => 'comment_count', 'terms' => 'terms', 'post_modified_gmt' => 'modified',
    ];

    private const LINK_FIELDS = ['status', 'date', 'title', 'slug', 'parent', 'password', 'permalink', 'deleted'];

    private const LINK_FILTERS = ['pre_post_link', 'post_link', 'page_link', 'post_type_link'];

    private Journal $journal;
    private Visibility $visibility;
    private PostPosition $position;
    /** @var array<int, string[]> Post id → the changed meta keys that some page shows. */
    private array $shownMeta;
    /** @var array<int, string[]> Post id → those that some page sorts or filters by. */
    private array $queriedMeta;
    /** @var array<int, int[]> Post id → the term_taxonomy_ids that it has now. */
    private array $terms = [];

    public function __construct(Journal $journal, Visibility $visibility)
    {
        $this->journal = $journal;
        $this->visibility = $visibility;
        $this->position = new PostPosition($visibility->ledger);
        $meta = Rows::changed($journal, 'postmeta');
        $this->shownMeta = MetaChanges::keys($meta, static fn(string $key) => $visibility->showsMeta('post', $key));
        $this->queriedMeta = MetaChanges::keys($meta, [$visibility, 'queriesByMeta']);
    }

    /** @return array<int, array<string, mixed>> */
    public function events(): array
    {
        $states = $this->states();
        $hidden = new HiddenPostEvents($this->visibility);
        $events = [];
        foreach ($states as $id => [$before, $after]) {
            array_push($events, ...$this->ofPost($id, $before, $after));
            if (!$this->visibility->lists($before) && !$this->visibility->lists($after)) {
                $meta = [...$this->shownMeta[$id] ?? [], ...$this->queriedMeta[$id] ?? []];
                $hasNewTerms = isset($this->journal->terms[$id]) && $this->journal->terms[$id] !== $this->terms[$id];
                $hidden->add($id, [$before, $after], $meta, $hasNewTerms);
            }
        }
        return [...$events, ...$hidden->events($events), ...RowEvents::ofPosts($states, $this->visibility->ledger)];
    }

    /** @return array<int, array{?array<string, ?string>, ?array<string, ?string>}> Each row and its terms, by id. */
    private function states(): array
    {
        $journal = $this->journal;
        $earlier = $journal->rows['posts'] ?? [];
        $touched = $journal->terms + $this->shownMeta + $this->queriedMeta + $journal->stuck + $journal->files;
        $ids = array_keys($earlier + $touched);
        $rows = Rows::withIds('posts', $ids);
        $this->terms = Rows::termsOf($ids);
        $states = [];
        foreach ($ids as $id) {
            $before = array_key_exists($id, $earlier) ? $earlier[$id] : $rows[$id] ?? null;
            $states[$id] = [
                $before ? $before + ['terms' => implode(',', $journal->terms[$id] ?? $this->terms[$id])] : null,
                isset($rows[$id]) ? $rows[$id] + ['terms' => implode(',', $this->terms[$id])] : null,
            ];
        }
        return $states;
    }

    /**
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @return array<int, array<string, mixed>>
     */
    private function ofPost(int $id, ?array $before, ?array $after): array
    {
        $visibility = $this->visibility;
        $ofTerms = [];
        $hasNewTerms = $before && $after && $before['terms'] !== $after['terms'];
        if ($hasNewTerms && ($visibility->lists($before) || $visibility->hasLoaded($id, true))) {
            $terms = new PostTermEvents($before, $after);
            $ofTerms = $terms->events($visibility);
            $before['terms'] = $terms->areShownOnlyByName() ? $after['terms'] : $before['terms'];
        }
        $queried = $this->queriedMeta[$id] ?? [];
        $facts = array_filter(['meta' => $queried, 'urls' => $this->journal->files[$id] ?? []]);
        $events = [];
        foreach (Rows::splitByKind($before, $after, 'post_type') as [$from, $to]) {
            if ($event = self::event($from, $to, $this->changedOutsideRow($id), $visibility)) {
                $event += $facts + $this->position->of($event, $to ?? $from, $from['post_name'] ?? null);
                $event += $event['changed'] === ['meta'] ? self::aboutMeta($this->shownMeta[$id]) : [];
                array_push($events, ...self::withRelated($event, $from, $to, $visibility));
            }
        }
        return [...$ofTerms, ...$events ?: self::ofQueriesByMeta($after, $queried, $visibility)];
    }

    /** @return string[] */
    private function changedOutsideRow(int $id): array
    {
        return array_keys(array_filter([
            'meta' => isset($this->shownMeta[$id]),
            'sticky' => isset($this->journal->stuck[$id]),
            'file' => isset($this->journal->files[$id]),
            'permalink' => array_intersect($this->shownMeta[$id] ?? [], ['_wp_old_slug', '_wp_old_date']),
        ]));
    }

    /**
     * A key that pages sort or filter by, and that none shows, changes their lists and leaves the post's pages alone.
     *
     * @param ?array<string, ?string> $post
     * @param string[] $keys
     * @return array<int, array<string, mixed>>
     */
    private static function ofQueriesByMeta(?array $post, array $keys, Visibility $visibility): array
    {
        if (!$keys || !($visibility->lists($post) || $visibility->mayFind($post))) {
            return [];
        }
        $tags = array_merge(...array_map([Tags::class, 'postMeta'], $keys));
        $hidden = $visibility->lists($post) ? [] : Tags::postList((string) $post['post_type'], 'hidden');
        $event = ['type' => 'purge', 'tags' => array_values(array_unique([...$tags, ...$hidden]))];
        return [$event + self::aboutMeta($keys)];
    }

    /**
     * @param string[] $keys
     * @return array{about: array{name: string}} Names a key that the owner could ignore.
     */
    private static function aboutMeta(array $keys): array
    {
        return ['about' => ['name' => "post-meta:$keys[0]"]];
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
