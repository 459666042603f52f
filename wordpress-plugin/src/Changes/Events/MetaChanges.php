<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;

/** The changes to meta that matter. They are reported as changes to their post, term, comment or user. */
final class MetaChanges
{
    /** @return array<int, string[]> Owner → the keys that changed and that some page shows. */
    public static function shown(Journal $journal, string $kind, Visibility $visibility): array
    {
        $isShown = static fn(string $key): bool => $visibility->showsMeta($kind, $key);
        return self::keys(Rows::changed($journal, "{$kind}meta"), $isShown);
    }

    /**
     * @param array<int, array<int, ?array<string, ?string>>> $changed Meta rows, before and after.
     * @param callable(string): bool $matters
     * @return array<int, string[]> Owner → the keys that matter, and whose values are not what they were.
     */
    public static function keys(array $changed, callable $matters): array
    {
        $values = [];
        ksort($changed);
        foreach ($changed as $states) {
            foreach (array_filter($states) as $side => $row) {
                $values[(int) $row['owner']][(string) $row['meta_key']][$side][] = $row['meta_value'];
            }
        }
        $keys = [];
        foreach ($values as $owner => $byKey) {
            foreach ($byKey as $key => $sides) {
                // Plugins delete a key and add it again, with the value that it had.
                if (($sides[0] ?? null) !== ($sides[1] ?? null) && $matters((string) $key)) {
                    $keys[$owner][] = (string) $key;
                }
            }
        }
        return $keys;
    }
}
