<?php

declare(strict_types=1);

namespace PurgeSidecar\Sql;

use Closure;
use RuntimeException;

/** The plugin's own queries, which may run in the middle of someone else's and must leave no trace on it. */
final class Database
{
    /** While true, the watchers of the `query` filter look away. */
    public static bool $busy = false;

    /**
     * @return array<int, array<string, ?string>>
     * @throws RuntimeException When the database refuses.
     */
    public static function query(string $sql): array
    {
        return self::aside(static function () use ($sql): array {
            global $wpdb;
            $quiet = $wpdb->suppress_errors();
            $rows = $wpdb->get_results($sql, ARRAY_A);
            $wpdb->suppress_errors($quiet);
            if ($wpdb->last_error) {
                throw new RuntimeException($wpdb->last_error);
            }
            return (array) $rows;
        });
    }

    /** @return mixed What `$work` returns. */
    public static function aside(callable $work)
    {
        global $wpdb;
        $keepingState = function () use ($work) {
            $state = [$this->check_current_query, $this->insert_id, $this->rows_affected];
            try {
                return $work();
            } finally {
                [$this->check_current_query, $this->insert_id, $this->rows_affected] = $state;
            }
        };
        [$wasBusy, self::$busy] = [self::$busy, true];
        try {
            return Closure::bind($keepingState, $wpdb, \wpdb::class)();
        } finally {
            self::$busy = $wasBusy;
        }
    }

    /** @return array{int, string} The blog that a table belongs to, and its name without the prefix. */
    public static function splitTableName(string $table): array
    {
        global $wpdb;
        if ($table === $wpdb->users || $table === $wpdb->usermeta) {
            return [get_current_blog_id(), $table === $wpdb->users ? 'users' : 'usermeta'];
        }
        $blog = is_multisite() ? '(?:(\d+)_)?' : '()';
        if (!preg_match('/^' . preg_quote($wpdb->base_prefix, '/') . $blog . '(.+)/', $table, $match)) {
            $match = [$table, '', "other:$table"];
        }
        return [is_multisite() ? (int) ($match[1] ?: 1) : get_current_blog_id(), $match[2]];
    }

    /** @return mixed What `$work` returns, run with that blog as the current one. */
    public static function inBlog(int $blog, callable $work)
    {
        if (!is_multisite() || $blog === get_current_blog_id()) {
            return $work();
        }
        switch_to_blog($blog);
        try {
            return $work();
        } finally {
            restore_current_blog();
        }
    }
}
