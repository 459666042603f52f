<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Lifetime;

use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Sql\ClockComparison;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\Statement;
use WP_Query;

/** Limits the life of a page that changes with the clock, where WordPress lets that be seen. */
final class ClockObserver
{
    /** The units of human_time_diff(), each with the length from which it takes the next. */
    private const UNITS = [
        MINUTE_IN_SECONDS => HOUR_IN_SECONDS, HOUR_IN_SECONDS => DAY_IN_SECONDS, DAY_IN_SECONDS => WEEK_IN_SECONDS,
        WEEK_IN_SECONDS => MONTH_IN_SECONDS, MONTH_IN_SECONDS => YEAR_IN_SECONDS, YEAR_IN_SECONDS => PHP_INT_MAX,
    ];

    private const BY_QUERY = 'a query compares with the present time';

    private Recorder $recorder;

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    /** Call this once WordPress has booted. */
    public function register(): void
    {
        $this->listen('query', 1, [$this, 'sent']);
        // These may be answered from the cache, without a statement.
        $this->listen('posts_pre_query', 2, [$this, 'queriedPosts']);
        $this->listen('terms_pre_query', 2, fn($terms, $query) => $this->compare((string) $query->request));
        $this->listen('human_time_diff', 4, [$this, 'toldAge']);
        $this->listen('comments_open', 2, [$this, 'askedIfOpen']);
        $this->listen('get_calendar', 1, function (): void {
            $this->recorder->lifetime->endAt(ClockComparison::nextMidnight(), 'its calendar marks today');
        });
    }

    private function listen(string $filter, int $argumentCount, callable $listener): void
    {
        add_filter($filter, function (...$args) use ($listener) {
            $this->recorder->guard(static fn() => $listener(...$args));
            return $args[0];
        }, PHP_INT_MAX, $argumentCount);
    }

    public function sent(string $statement): void
    {
        $time = !Database::$busy && Statement::isRead($statement) ? ClockComparison::nextChange($statement) : null;
        // The post whose neighbours are sought may have been published a moment ago.
        if ($time !== null && !Caller::within('get_adjacent_post')) {
            $this->recorder->lifetime->endAt($time, self::BY_QUERY);
        }
    }

    /** @param mixed $posts */
    public function queriedPosts($posts, WP_Query $query): void
    {
        $this->compare((string) $query->request);
        // The main query's date is the one in the URL.
        if (!$query->is_main_query() && ClockComparison::namesToday((string) $query->request)) {
            $this->recorder->lifetime->endAt(ClockComparison::nextMidnight(), self::BY_QUERY);
        }
    }

    /**
     * @param mixed $text
     * @param mixed $length
     * @param mixed $from
     * @param mixed $to
     */
    public function toldAge($text, $length, $from, $to): void
    {
        [$earlier, $later] = [min((int) $from, (int) $to), max((int) $from, (int) $to)];
        $isGrowing = ClockComparison::isNow($later);
        if ($isGrowing || ClockComparison::isNow($earlier)) {
            $seconds = self::secondsUntilReworded($later - $earlier, $isGrowing);
            $this->recorder->lifetime->endAt(time() + $seconds, 'it shows a relative date');
        }
    }

    /**
     * @param mixed $isOpen
     * @param mixed $id
     */
    public function askedIfOpen($isOpen, $id): void
    {
        $days = $isOpen && get_option('close_comments_for_old_posts') ? (int) get_option('close_comments_days_old') : 0;
        $post = $days ? get_post($id) : null;
        if ($post && in_array($post->post_type, apply_filters('close_comments_for_post_types', ['post']), true)) {
            $closing = (int) strtotime("$post->post_date_gmt UTC") + $days * DAY_IN_SECONDS + 1;
            // If they are open past that time, a plugin keeps them so.
            if ($closing >= time()) {
                $this->recorder->lifetime->endAt($closing, 'its comments close with age');
            }
        }
    }

    private function compare(string $statement): void
    {
        $time = ClockComparison::nextChange($statement);
        if ($time !== null) {
            $this->recorder->lifetime->endAt($time, self::BY_QUERY);
        }
    }

    /** A length is rounded to its unit, so the wording can change at each half of one, and where the unit does. */
    private static function secondsUntilReworded(int $length, bool $isGrowing): int
    {
        foreach (self::UNITS as $unit => $limit) {
            if ($length < $limit) {
                $past = $length % intdiv($unit, 2);
                return $isGrowing ? min(intdiv($unit, 2) - $past, $limit - $length) : $past + 1;
            }
        }
        return 0;
    }
}
