<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\About;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Runtime\Origin;

/** The titles and addresses of what events are about. Only what any visitor can see, or could until now, is told. */
final class Subjects
{
    /** For each request. An import's further posts are not worth the time that an address takes. */
    private const MAX_LINKS = 200;

    private static int $links = 0;

    private Journal $journal;
    /** @var array<int, array<string, ?string>> As they are now. */
    private array $posts;
    /** @var array<int, array<string, ?string>> */
    private array $terms;

    /** @param array<int, array<string, mixed>> $events */
    public function __construct(Journal $journal, array $events)
    {
        $idsOf = static fn(string ...$types): array => array_column(
            array_filter($events, static fn(array $event): bool => in_array($event['type'], $types, true)),
            'id'
        );
        $this->journal = $journal;
        $this->posts = Rows::withIds('posts', [...$idsOf('post'), ...array_column($events, 'post')]);
        $this->terms = Rows::withIds('terms', $idsOf('term', 'menu'));
    }

    /**
     * @param array<string, mixed> $event
     * @return array<string, string> Any of `title`, `kind` and `link`.
     */
    public function of(array $event): array
    {
        switch ($event['type']) {
            case 'post':
            case 'comment':
            case 'revision':
                return $this->post($event['id'] ?? $event['post'] ?? 0);
            case 'term':
                return $this->term($event['id'], $event['taxonomy'], $this->isUnusedTerm($event));
            case 'menu':
                return $this->term($event['id'], 'nav_menu', false);
            case 'author':
                $user = Origin::isStaff($event['id']) ? get_userdata($event['id']) : null;
                return $user ? ['title' => Origin::text($user->display_name)] : [];
            case 'widget':
                return ['title' => Origin::text($GLOBALS['wp_registered_sidebars'][$event['id']]['name'] ?? '')];
            default:
                return [];
        }
    }

    /** @return array<string, string> */
    private function post(int $id): array
    {
        [$before, $after] = [$this->journal->rows['posts'][$id] ?? null, $this->posts[$id] ?? null];
        $type = get_post_type_object(($after ?? $before)['post_type'] ?? '');
        $kind = ['kind' => Origin::text($type->labels->singular_name ?? '')];
        if (!self::isPublic($after)) {
            return self::isPublic($before) ? $kind + ['title' => Origin::text($before['post_title'])] : $kind;
        }
        $link = self::mayLink() ? (string) get_permalink($id) : '';
        return $kind + ['title' => Origin::text($after['post_title']), 'link' => $link];
    }

    /** @param ?array<string, ?string> $post */
    private static function isPublic(?array $post): bool
    {
        if (!$post || !is_post_type_viewable($post['post_type'])) {
            return false;
        }
        if ($post['post_status'] !== 'inherit') {
            return is_post_status_viewable($post['post_status']);
        }
        $parent = $post['post_parent'] ? current(Rows::withIds('posts', [$post['post_parent']])) : null;
        return $parent === null || ($parent && $parent['post_status'] !== 'inherit' && self::isPublic($parent));
    }

    /** @return array<string, string> */
    private function term(int $id, string $taxonomy, bool $isUnused): array
    {
        $kind = ['kind' => Origin::text(get_taxonomy($taxonomy)->labels->singular_name ?? '')];
        if ($isUnused || ($taxonomy !== 'nav_menu' && !is_taxonomy_viewable($taxonomy))) {
            return $kind;
        }
        $name = ($this->terms[$id] ?? $this->journal->rows['terms'][$id] ?? [])['name'] ?? '';
        return $kind + ['title' => Origin::text($name)];
    }

    /**
     * A tag that only a draft has may give away what the draft is about. So may a category that is made for one.
     *
     * @param array<string, mixed> $event
     */
    private function isUnusedTerm(array $event): bool
    {
        if (in_array('used', $event['changed'], true)) {
            return false;
        }
        if (in_array('created', $event['changed'], true)) {
            return true;
        }
        $id = $event['term_taxonomy_id'];
        $row = $this->journal->rows['term_taxonomy'][$id] ?? null;
        $isFlat = !is_taxonomy_hierarchical($event['taxonomy']) && $event['taxonomy'] !== 'nav_menu';
        return $isFlat && empty(($row ?? current(Rows::withIds('term_taxonomy', [$id])))['count']);
    }

    /** A long request reports between two of its queries, where WordPress must not be set to fill its caches. */
    private static function mayLink(): bool
    {
        return !doing_filter('query') && ++self::$links <= self::MAX_LINKS;
    }
}
