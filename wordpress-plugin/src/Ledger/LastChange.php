<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

use PurgeSidecar\Sql\Database;
use RuntimeException;

/**
 * When the installation last changed, so that a render can tell whether it overlapped an edit. It may then have read
 * the old state, and reach the edge after the purge. Times are the database's, which all web servers share.
 */
final class LastChange
{
    /** The 1 is the format's version. */
    private const REPORT_ROW = 'purge_sidecar_last_report1';
    private const WRITE_ROW = 'purge_sidecar_last_write1';

    /** Call this before the sidecar is told of changes, and never inside a transaction. */
    public static function noteReport(): void
    {
        self::note(self::REPORT_ROW);
    }

    /** Call this before the ledger is asked whether a write matters, and never inside a transaction. */
    public static function noteWrite(): void
    {
        self::note(self::WRITE_ROW);
    }

    /** @param bool $evenUnreported A write goes unreported if the ledger knows of no page that reads what it changed. */
    public static function isSinceRequestBegan(bool $evenUnreported): bool
    {
        global $wpdb;
        $found = Database::query($wpdb->prepare(
            "SELECT UNIX_TIMESTAMP(NOW(6)) - MAX(CAST(option_value AS DECIMAL(20, 6))) AS age
            FROM {$wpdb->base_prefix}options WHERE option_name IN (%s, %s)",
            self::REPORT_ROW,
            $evenUnreported ? self::WRITE_ROW : self::REPORT_ROW
        ));
        $age = $found[0]['age'] ?? null;
        // A time in the future came with a database from another server.
        return $age !== null && abs((float) $age) <= microtime(true) - (float) $_SERVER['REQUEST_TIME_FLOAT'];
    }

    /** A failure here must not hold back the purge itself. */
    private static function note(string $row): void
    {
        global $wpdb;
        try {
            Database::query($wpdb->prepare(
                "INSERT INTO {$wpdb->base_prefix}options (option_name, option_value, autoload)
                VALUES (%s, UNIX_TIMESTAMP(NOW(6)), 'no') ON DUPLICATE KEY UPDATE option_value = VALUES(option_value)",
                $row
            ));
        } catch (RuntimeException $refused) {
            return;
        }
    }
}
