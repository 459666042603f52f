<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

/** What kind of request this is. */
final class Request
{
    /** Known before any plugin runs: whether the response could be one that an edge keeps. */
    public static function mayBeCacheable(): bool
    {
        return in_array($_SERVER['REQUEST_METHOD'] ?? '', ['GET', 'HEAD'], true)
            && PHP_SAPI !== 'cli'
            && !is_admin()
            && !wp_doing_cron()
            && !wp_installing();
    }

    /** Known once WordPress has answered. */
    public static function isCacheable(): bool
    {
        return self::mayBeCacheable()
            && (did_action('parse_request') || wp_using_themes())
            && !(did_action('set_current_user') && is_user_logged_in())
            && !(did_action('wp') && is_preview())
            && !isset($_GET['customize_changeset_uuid']);
    }
}
