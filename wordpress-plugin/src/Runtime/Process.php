<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

use Throwable;

/** What delivery needs from PHP and the database, whichever they are. */
final class Process
{
    /** @return bool Whether the client has its whole response, and so is no longer waiting for PHP. */
    public static function endResponse(): bool
    {
        ignore_user_abort(true);
        // An open session would make this visitor's next request wait.
        if (function_exists('session_status') && session_status() === PHP_SESSION_ACTIVE) {
            session_write_close();
        }
        foreach (['fastcgi_finish_request', 'litespeed_finish_request'] as $finish) {
            if (function_exists($finish)) {
                $finish();
                return true;
            }
        }
        if (ob_get_level() === 0) {
            flush();
        }
        return false;
    }

    /** A savepoint outlives its own statement only inside a transaction. MySQL has no variable that tells. */
    public static function isInTransaction(): bool
    {
        global $wpdb;
        $wasQuiet = $wpdb->suppress_errors();
        $wpdb->query('SAVEPOINT purge_sidecar');
        $isOpen = $wpdb->query('RELEASE SAVEPOINT purge_sidecar') !== false;
        $wpdb->suppress_errors($wasQuiet);
        $wpdb->flush();
        return $isOpen;
    }

    /** Whether a plugin keeps whole pages inside WordPress, and serves them before this one loads. */
    public static function hasPageCache(): bool
    {
        $dropIn = WP_CONTENT_DIR . '/advanced-cache.php';
        // Some plugins leave an empty file behind.
        return defined('WP_CACHE') && WP_CACHE && is_file($dropIn) && filesize($dropIn) > 0;
    }

    /** Without the trace, whose arguments could include the secret. */
    public static function log(Throwable $error): void
    {
        error_log("Purge Sidecar: {$error->getMessage()} in {$error->getFile()}:{$error->getLine()}");
    }
}
