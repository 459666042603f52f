<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Tags\Tags;

/** Events for terms and menus. A term is a row in each of two tables. */
final class TermEvents
{
    private const FIELDS = [
        'name' => 'name', 'slug' => 'slug', 'description' => 'description', 'parent' => 'parent', 'count' => 'count',
    ];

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
        [$events, $details] = [[], []];
        foreach ($terms as [$before, $after]) {
            foreach (Rows::splitByKind($before, $after, 'taxonomy') as [$from, $to]) {
                $term = $to ?? $from;
                $fields = self::fieldsOf($from, $to, $changed[$term['term_id']] ?? []);
                $apart = $term['taxonomy'] === 'nav_menu' ? [] : array_intersect($fields, Names::TERM_DETAILS);
                foreach ($apart as $detail) {
                    $details[] = Names::termDetail($detail, (string) $term['taxonomy'], (int) $term['term_id']);
                    $details[] = Names::termDetail($detail, Tags::ANY_KIND);
                }
                array_push($events, ...self::eventsOf($term, array_values(array_diff($fields, $apart))));
            }
        }
        return [...$events, ...ValueEvents::dataEvents($details, $visibility)];
    }

    /**
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @param string[] $changed What changed in the other tables.
     * @return string[]
     */
    private static function fieldsOf(?array $before, ?array $after, array $changed): array
    {
        $changed = $before && $after
            ? [...$changed, ...Rows::changedFields($before, $after, self::FIELDS)]
            : [$after ? 'created' : 'deleted'];
        if (empty($before['count']) !== empty($after['count'])) {
            $changed = [...$changed, 'count', 'used'];
        }
        return array_values(array_unique($changed));
    }

    /**
     * @param array<string, ?string> $term
     * @param string[] $changed
     * @return array<int, array<string, mixed>>
     */
    private static function eventsOf(array $term, array $changed): array
    {
        if (!$changed || isset(Tags::INTERNAL_TAXONOMIES[$term['taxonomy']])) {
            return [];
        }
        $event = [
            'type' => 'term',
            'id' => (int) $term['term_id'],
            'taxonomy' => $term['taxonomy'],
            'term_taxonomy_id' => (int) $term['term_taxonomy_id'],
            'changed' => $changed,
        ];
        return $term['taxonomy'] === 'nav_menu' ? [['type' => 'menu', 'id' => $event['id']], $event] : [$event];
    }
}
