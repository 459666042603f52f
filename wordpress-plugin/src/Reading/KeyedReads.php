<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\RowShape;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Tags\Tags;

/**
 * Gives rows, numbered cache entries and the like a tag each, as far as there is room. The profile has the pattern of
 * the rest, so a change to any name of that pattern purges the page.
 */
final class KeyedReads
{
    /** Left for `site`, the profile and the umbrellas. */
    private const RESERVED_TAGS = 6;
    /** Even a page that is short of room gives one tag in so many to names whose like change all day. */
    private const ASSURED_SHARE = 6;

    public static function resolve(Reads $reads, int $maxTags): void
    {
        $spare = $maxTags - self::RESERVED_TAGS - count($reads->chains);
        $ranks = [];
        foreach ($reads->keyed as $pattern => $names) {
            $ranks[$pattern] = ['isQuiet' => !self::changesAllDay($reads, $pattern), 'size' => count($names)];
        }
        asort($ranks);
        $used = 0;
        foreach ($ranks as $pattern => ['isQuiet' => $isQuiet, 'size' => $size]) {
            $room = $isQuiet ? $spare : max($spare, intdiv($maxTags, self::ASSURED_SHARE));
            if (isset($reads->values[$pattern]) || $used + $size > $room) {
                $reads->values[$pattern] = true;
                continue;
            }
            $used += $size;
            $reads->values[Names::each($pattern)] = true;
            foreach (array_keys($reads->keyed[$pattern]) as $name) {
                $reads->add(Tags::profile(Names::id($name)));
            }
        }
    }

    /** As plugins' rows do, customers' details, cache entries named after a post, and what a rule tracks apart. */
    private static function changesAllDay(Reads $reads, string $pattern): bool
    {
        if (strpos($pattern, 'rows:') === 0) {
            $everyRow = RowShape::start(substr(Names::brief($pattern), strlen('table:'))) . ':' . Names::ALL;
            return !preg_grep('/^' . preg_quote($everyRow, '/') . '/', array_keys($reads->values));
        }
        preg_match_all('/\d+/', (string) key($reads->keyed[$pattern]), $numbers);
        return $pattern === Names::authorDetails()
            || Rules::current()->isShownOnlyByName(rtrim($pattern, ':#'))
            || (Names::isCacheEntry($pattern) && array_intersect_key($reads->posts, array_flip($numbers[0])));
    }
}
