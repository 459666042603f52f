<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Bookkeeping;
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
            $shown = Database::inBlog(
                $blog,
                static fn(): array => MetaChanges::shownAmong($meta, 'user', $visibility->elsewhere())
            );
            foreach (array_keys($changed + $shown) as $id) {
                $fields = [...$changed[$id] ?? [], ...(isset($shown[$id]) ? ['meta'] : [])];
                $event = ['type' => 'author', 'id' => $id, 'changed' => $fields];
                $events[] = is_multisite() ? $event + compact('blog') : $event;
            }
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
