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
        return self::shownAmong(Rows::changed($journal, "{$kind}meta"), $kind, $visibility);
    }

    /**
     * @param array<int, array<int, ?array<string, ?string>>> $changed Meta rows, before and after.
     * @return array<int, string[]>
     */
    public static function shownAmong(array $changed, string $kind, Visibility $visibility): array
    {
        $keys = [];
        foreach ($changed as $states) {
            foreach (array_filter($states) as ['owner' => $owner, 'meta_key' => $key]) {
                if ($visibility->showsMeta($kind, (string) $key)) {
                    $keys[(int) $owner][$key] = (string) $key;
                }
            }
        }
        return array_map('array_values', $keys);
    }
}
