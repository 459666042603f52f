<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

/** Tells shared caches how long they may keep a tagged response, unless anything says that they should not. */
final class EdgeLifetime
{
    private const STATUSES = [200, 203, 204, 300, 301, 308, 404, 410];

    public static function send(int $seconds, int $status): void
    {
        if ($seconds === 0 || !in_array($status, self::STATUSES, true) || self::isPersonal()) {
            return;
        }
        $existing = implode(', ', self::sent('Cache-Control'));
        if ($status === 404 && $existing === wp_get_nocache_headers()['Cache-Control']) {
            // WordPress says this of every 404, because it does not know that the URL will be purged.
            header_remove('Expires');
            $existing = '';
        }
        if (!preg_match('/\b(private|no-store|no-cache|s-maxage)\b/i', $existing)) {
            // Browsers cannot be purged, so they must not guess a lifetime of their own.
            header('Cache-Control: ' . ($existing ?: 'max-age=0') . ", s-maxage=$seconds");
        }
    }

    private static function isPersonal(): bool
    {
        return (defined('DONOTCACHEPAGE') && DONOTCACHEPAGE)
            || isset($_GET['unapproved'])
            || !empty($_SERVER['HTTP_AUTHORIZATION'])
            || self::sent('Set-Cookie')
            || preg_grep('/^(wp-postpass|comment_author|wordpress_logged_in)_/', array_keys($_COOKIE));
    }

    /** @return string[] */
    private static function sent(string $name): array
    {
        return preg_filter("/^$name:\s*/i", '', headers_list());
    }
}
