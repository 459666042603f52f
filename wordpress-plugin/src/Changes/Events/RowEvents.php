<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\RowShape;
use PurgeSidecar\Ledger\Rules;

/** Events for the pages whose queries select rows that have changed, in columns that those queries use. */
final class RowEvents
{
    /** @return array<int, array<string, mixed>> */
    public static function ofPluginTables(Journal $journal, Visibility $visibility): array
    {
        $events = [];
        foreach ($journal->tables as $table => $written) {
            $table = (string) $table;
            if ($visibility->forgives("table:$table")) {
                continue;
            }
            $states = $written->states();
            if ($states === null || $visibility->ledger->isFull()) {
                array_push($events, ...self::ofWholeTable($table, $visibility->ledger));
            } else {
                [$before, $after] = array_map(static fn(array $rows): array => self::shown($table, $rows), $states);
                array_push($events, ...self::ofRows($table, $before, $after, $visibility->ledger));
            }
        }
        return $events;
    }

    /**
     * Queries that name no type of post depend on rows too, with a row for each of a post's terms.
     *
     * @param array<int, array{?array<string, ?string>, ?array<string, ?string>}> $posts Before and after.
     * @return array<int, array<string, mixed>>
     */
    public static function ofPosts(array $posts, Ledger $ledger): array
    {
        $changed = array_filter($posts, static fn(array $states): bool => $states[0] !== $states[1]);
        $events = [];
        foreach ($changed ? ['posts', Names::PUBLISHED_POSTS] : [] as $table) {
            if ($ledger->isFull()) {
                array_push($events, ...self::ofWholeTable($table, $ledger));
            } elseif ($ledger->interestsStartingWith(RowShape::start($table))) {
                $before = self::rowsOfPosts(array_column($changed, 0), $table);
                $after = self::rowsOfPosts(array_column($changed, 1), $table);
                array_push($events, ...self::ofRows($table, $before, $after, $ledger));
            }
        }
        return $events;
    }

    /** @return array<int, array<string, mixed>> */
    private static function ofWholeTable(string $table, Ledger $ledger): array
    {
        $start = RowShape::start($table);
        $shapes = $ledger->isFull() || $ledger->interestsStartingWith($start) ? ["$start%"] : [];
        // Pages that were tagged by an earlier version have the first name.
        return ReaderEvents::ofNames(["table:$table", ...$shapes], $ledger);
    }

    /**
     * @param array<int, array<string, ?string>> $before
     * @param array<int, array<string, ?string>> $after
     * @return array<int, array<string, mixed>>
     */
    private static function ofRows(string $table, array $before, array $after, Ledger $ledger): array
    {
        $events = $before === $after ? [] : ReaderEvents::ofNames(["table:$table"], $ledger);
        foreach ($ledger->interestsStartingWith(RowShape::start($table)) as $shape) {
            if ($names = (new RowShape($shape))->changedNames($table, $before, $after)) {
                array_push($events, ...ReaderEvents::ofPattern($shape, $names, $ledger));
            }
        }
        return $events;
    }

    /**
     * @param array<int, array<string, ?string>> $rows
     * @return array<int, array<string, ?string>> Without those that are about posts that are not published.
     */
    private static function shown(string $table, array $rows): array
    {
        $owner = Rules::current()->postColumnOf($table);
        if ($owner === null) {
            return $rows;
        }
        $posts = Rows::withIds('posts', array_column($rows, $owner));
        $published = array_filter($posts, [Visibility::class, 'isPublished']);
        return array_values(array_filter($rows, static fn(array $row): bool => isset($published[$row[$owner]])));
    }

    /**
     * @param array<int, ?array<string, ?string>> $posts
     * @return array<int, array<string, ?string>>
     */
    private static function rowsOfPosts(array $posts, string $table): array
    {
        $posts = array_filter($posts, [Visibility::class, 'isFindable']);
        if ($table === Names::PUBLISHED_POSTS) {
            $posts = array_filter($posts, [Visibility::class, 'isPublished']);
        }
        $termsOf = static fn(array $post): array => array_filter(explode(',', (string) $post['terms']));
        $terms = Rows::withIds('term_taxonomy', array_unique(array_merge([], ...array_map($termsOf, $posts))));
        $rows = [];
        foreach ($posts as $post) {
            foreach ([null, ...$termsOf($post)] as $id) {
                $term = ['term_taxonomy_id' => $id, 'term_id' => $terms[$id ?? 0]['term_id'] ?? null];
                $rows[] = array_diff_key(array_change_key_case($post), ['terms' => 0]) + $term;
            }
        }
        return $rows;
    }
}
