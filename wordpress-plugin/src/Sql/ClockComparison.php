<?php

declare(strict_types=1);

namespace PurgeSidecar\Sql;

/** Tells whether a SELECT compares something with the present, so that its answer changes as time passes. */
final class ClockComparison
{
    private const TIME_FUNCTION = '/\b(?:(?:NOW|SYSDATE|CURTIME) ?\(|UNIX_TIMESTAMP ?\( ?\)'
        . '|(?:CURRENT_|UTC_|LOCAL)TIME(?:STAMP)?\b)/i';

    private const DATE_FUNCTION = '/\b(?:CURDATE ?\(|(?:CURRENT|UTC)_DATE\b)/i';

    /** A date with or without its time and separators, or a Unix time in seconds or milliseconds. */
    private const MOMENT = '/(?<![\w.%-])(?:(?<date>2\d{3}-?[01]\d-?[0-3]\d)'
        . '(?<time>[ T]\d\d:\d\d(?::\d\d)?|\d{6})?|(?<unix>[12]\d{9})(?:\d{3})?)(?![\w%])/';

    /** A moment further off than this is taken to be fixed, and not reckoned from now. */
    private const REACH_SECONDS = 400 * DAY_IN_SECONDS;

    /** @return ?int When the answer may next change, or null if the clock does not change it. */
    public static function nextChange(string $statement): ?int
    {
        $times = [];
        if (preg_match(self::TIME_FUNCTION, $statement) || preg_match(self::DATE_FUNCTION, $statement)) {
            // The same words in a visitor's search are no function.
            $shape = (new Statement($statement))->shape;
            $times[] = preg_match(self::TIME_FUNCTION, $shape) ? time() : null;
            // The database's time zone is not known, but its midnight is at some quarter of an hour.
            $times[] = preg_match(self::DATE_FUNCTION, $shape) ? self::nextMultiple(15 * MINUTE_IN_SECONDS, 0) : null;
        }
        preg_match_all(self::MOMENT, $statement, $moments, PREG_SET_ORDER);
        foreach ($moments as $moment) {
            $text = $moment['date'] . ($moment['time'] ?? '');
            $times[] = self::nextChangeOf((int) ($moment['unix'] ?? strtotime("$text UTC")));
        }
        $times = array_filter($times);
        return $times ? min($times) : null;
    }

    /** Whether it selects by today's day, month or year, as "on this day" does. */
    public static function namesToday(string $statement): bool
    {
        $formats = ['DAYOFMONTH' => 'j', 'MONTH' => 'n', 'YEAR' => 'Y'];
        preg_match_all('/\b(DAYOFMONTH|MONTH|YEAR)\([^()]*\) ?[<>]?= ?(\d+)/', $statement, $tests, PREG_SET_ORDER);
        foreach ($tests as [, $part, $value]) {
            if (in_array($value, [current_time($formats[$part]), gmdate($formats[$part])], true)) {
                return true;
            }
        }
        return false;
    }

    /** Code takes today's date either in the site's time zone or in UTC. */
    public static function nextMidnight(): int
    {
        return min(self::nextMultiple(DAY_IN_SECONDS, 0), self::nextMultiple(DAY_IN_SECONDS, self::siteOffset()));
    }

    /** Whether this is a time during this request, in UTC or as WordPress's local timestamps have it. */
    public static function isNow(int $time): bool
    {
        return self::isWithinRequest(time() - $time) || self::isWithinRequest(time() + self::siteOffset() - $time);
    }

    /** @param int $time Read as UTC, although it may be local. */
    private static function nextChangeOf(int $time): ?int
    {
        if (abs(time() - $time) > self::REACH_SECONDS) {
            return null;
        }
        $offset = self::siteOffset();
        foreach ([$time, $time + 1, $time + $offset, $time + $offset + 1] as $boundary) {
            if ($boundary % DAY_IN_SECONDS === 0) {
                return self::nextMidnight();
            }
        }
        foreach ([time() - $time, time() + $offset - $time] as $age) {
            // "A week ago" has the present minute and second. Some code rounds now down, to cache the query.
            $pastTheHour = ($age % HOUR_IN_SECONDS + HOUR_IN_SECONDS) % HOUR_IN_SECONDS;
            $isRounded = $time % MINUTE_IN_SECONDS === 0 && $age === $pastTheHour;
            if ($isRounded || self::isWithinRequest($pastTheHour)) {
                return time();
            }
        }
        return null;
    }

    private static function isWithinRequest(int $age): bool
    {
        return $age >= 0 && $age <= time() - (int) $_SERVER['REQUEST_TIME'] + 1;
    }

    private static function nextMultiple(int $period, int $offset): int
    {
        return time() + $period - (time() + $offset) % $period;
    }

    private static function siteOffset(): int
    {
        return wp_timezone()->getOffset(new \DateTimeImmutable());
    }
}
