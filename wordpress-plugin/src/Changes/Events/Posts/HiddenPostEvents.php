<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events\Posts;

use PurgeSidecar\Changes\Events\ValueEvents;
use PurgeSidecar\Changes\Events\Visibility;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Tags\Tags;

/** Events for what pages can see of posts that are in no public list: their meta and terms, and revisions. */
final class HiddenPostEvents
{
    private Visibility $visibility;

    /** @var string[] As the ledger names them. */
    private array $names = [];

    /** @var array<int, true> The posts whose revisions came, went or changed order. */
    private array $revised = [];

    /** @var int[] Ids that have meta or terms but no post, as with a taxonomy of users. */
    private array $others = [];

    public function __construct(Visibility $visibility)
    {
        $this->visibility = $visibility;
    }

    /**
     * @param array{?array<string, ?string>, ?array<string, ?string>} $states Before and after.
     * @param string[] $meta The changed keys that some page shows.
     */
    public function add(int $id, array $states, array $meta, bool $hasNewTerms): void
    {
        [$before, $after] = $states;
        $post = $after ?? $before;
        foreach ($meta ? [...$meta, Names::ALL] : [] as $key) {
            $this->names[] = Names::metaOfHiddenPosts($key);
        }
        if ($hasNewTerms) {
            $this->names[] = Names::TERMS_OF_HIDDEN_POSTS;
        }
        if (!$post && ($meta || $hasNewTerms)) {
            $this->others[] = $id;
        } elseif ($post && $post['post_type'] === 'revision' && self::date($before) !== self::date($after)) {
            $this->revised[(int) $post['post_parent']] = true;
        }
    }

    /**
     * @param array<int, array<string, mixed>> $reported The events of the other posts.
     * @return array<int, array<string, mixed>>
     */
    public function events(array $reported): array
    {
        $events = ValueEvents::dataEvents($this->names, $this->visibility);
        $unseen = ['post_type' => Tags::ANY_KIND, 'before' => null, 'after' => null, 'changed' => ['other']];
        foreach ($this->others as $id) {
            $events[] = ['type' => 'post', 'id' => $id] + $unseen;
        }
        // A save makes a revision too, but then the post's own event is enough.
        $saved = array_filter($reported, static fn(array $event): bool => $event['type'] === 'post');
        $revised = array_diff(array_keys($this->revised), array_column($saved, 'id'));
        $areShown = $revised && $this->visibility->showsRevisions();
        foreach ($areShown ? Rows::withIds('posts', $revised) : [] as $id => $post) {
            if (is_post_type_viewable($post['post_type']) && Visibility::isPublished($post)) {
                $events[] = ['type' => 'revision', 'post' => $id];
            }
        }
        return $events;
    }

    /** @param ?array<string, ?string> $post */
    private static function date(?array $post): ?string
    {
        return $post['post_date'] ?? null;
    }
}
