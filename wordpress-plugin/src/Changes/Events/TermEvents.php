<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;

/** Events for terms and menus. A term is a row in each of two tables. */
final class TermEvents
{
    private const FIELDS = [
        'name' => 'name', 'slug' => 'slug', 'description' => 'description', 'parent' => 'parent', 'count' => 'count',
    ];

    /** These only say which theme or area a template belongs to. */
    private const INTERNAL_TAXONOMIES = ['wp_theme', 'wp_template_part_area'];

    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $changed = array_map(static fn(): array => ['meta'], MetaChanges::shown($journal, 'term', $visibility));
        foreach (Rows::changed($journal, 'terms') as $id => [$before, $after]) {
            $changed[$id] = [...$changed[$id] ?? [], ...Rows::changedFields($before, $after, self::FIELDS)];
        }
        $terms = Rows::changed($journal, 'term_taxonomy') + array_map(
            static fn(array $row): array => [$row, $row],
            Rows::withIds('term_taxonomy', array_keys(array_filter($changed)), 'term_id')
        );
        $events = [];
        foreach ($terms as [$before, $after]) {
            foreach (Rows::splitByKind($before, $after, 'taxonomy') as [$from, $to]) {
                array_push($events, ...self::eventsOf($from, $to, $changed[($to ?? $from)['term_id']] ?? []));
            }
        }
        return $events;
    }

    /**
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @param string[] $changed What changed in the other tables.
     * @return array<int, array<string, mixed>>
     */
    private static function eventsOf(?array $before, ?array $after, array $changed): array
    {
        $term = $after ?? $before;
        if (in_array($term['taxonomy'], self::INTERNAL_TAXONOMIES, true)) {
            return [];
        }
        $changed = $before && $after
            ? [...$changed, ...Rows::changedFields($before, $after, self::FIELDS)]
            : [$after ? 'created' : 'deleted'];
        if (empty($before['count']) !== empty($after['count'])) {
            $changed = [...$changed, 'count', 'used'];
        }
        $event = [
            'type' => 'term',
            'id' => (int) $term['term_id'],
            'taxonomy' => $term['taxonomy'],
            'term_taxonomy_id' => (int) $term['term_taxonomy_id'],
            'changed' => array_values(array_unique($changed)),
        ];
        return $term['taxonomy'] === 'nav_menu' ? [['type' => 'menu', 'id' => $event['id']], $event] : [$event];
    }
}
