<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Sql\Database;

/** Events for users. A network's blogs share them, so each blog gets its own. */
final class UserEvents
{
    /** On a larger network, a change reaches only the blogs that the user belongs to. */
    private const MAX_BLOGS = 100;

    private const FIELDS = ['display_name' => 'name', 'user_nicename' => 'slug'];

    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $changed = [];
        foreach (Rows::changed($journal, 'users') as $id => [$before, $after]) {
            $changed[$id] = Rows::changedFields($before, $after, self::FIELDS) ?: [$after ? 'created' : 'deleted'];
        }
        $meta = array_filter(
            Rows::changed($journal, 'usermeta'),
            static fn(array $rows) => !Bookkeeping::covers('user-meta:' . ($rows[1] ?? $rows[0])['meta_key'])
        );
        $owners = array_column(array_filter(array_merge([], ...array_values($meta))), 'owner');
        $events = [];
        foreach (self::blogsOf([...array_keys($changed), ...$owners]) as $blog) {
            $there = $blog === get_current_blog_id() ? $visibility : $visibility->elsewhere();
            foreach (Database::inBlog($blog, static fn(): array => self::ofBlog($changed, $meta, $there)) as $event) {
                $events[] = is_multisite() ? $event + compact('blog') : $event;
            }
        }
        return $events;
    }

    /**
     * @param array<int, string[]> $changed User → the fields of their row.
     * @param array<int, array<int, ?array<string, ?string>>> $meta
     * @return array<int, array<string, mixed>>
     */
    private static function ofBlog(array $changed, array $meta, Visibility $visibility): array
    {
        $details = [];
        $isShown = static fn(string $key): bool => $visibility->showsMeta('user', $key);
        foreach (MetaChanges::keys($meta, $isShown) as $id => $keys) {
            // A user's own event reaches every page that has loaded them, and most do not show their biography.
            if (isset($changed[$id]) || array_filter($keys, [Names::class, 'isRoleKey'])) {
                $changed[$id][] = 'meta';
            } else {
                $details[] = Names::authorDetails($id);
            }
        }
        $events = ValueEvents::dataEvents($details, $visibility);
        foreach ($changed as $id => $fields) {
            $events[] = ['type' => 'author', 'id' => $id, 'changed' => $fields];
        }
        return $events;
    }

    /**
     * @param array<int, int|string> $users
     * @return int[]
     */
    private static function blogsOf(array $users): array
    {
        if (!$users || !is_multisite()) {
            return $users ? [get_current_blog_id()] : [];
        }
        $blogs = get_sites(['fields' => 'ids', 'number' => self::MAX_BLOGS + 1]);
        if (count($blogs) > self::MAX_BLOGS) {
            $blogs = array_keys(array_replace([], ...array_map('get_blogs_of_user', array_unique($users))));
        }
        return array_unique([get_current_blog_id(), ...array_map('intval', $blogs)]);
    }
}
