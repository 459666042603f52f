<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

/** Whether this request only shows a page. What it writes then, such as caches and counters, is no one's edit. */
final class PageView
{
    private const USUAL_PRIORITY = 10;

    /** Known from the start. A link that changes something and then redirects turns out not to be a view. */
    public static function isLikely(): bool
    {
        return Request::mayBeCacheable() && wp_using_themes();
    }

    public static function isOn(): bool
    {
        // A user's link with a nonce is there to change something.
        return self::isRendering() && Request::mayBeCacheable() && !(isset($_GET['_wpnonce']) && is_user_logged_in());
    }

    private static function isRendering(): bool
    {
        $main = $GLOBALS['wp_the_query'] ?? null;
        $hasNoTemplate = $main && ($main->is_feed || $main->is_robots || $main->get('sitemap'));
        return self::hasPassed('template_include') || self::hasPassed('rest_pre_serve_request')
            || ($hasNoTemplate && self::hasPassed('wp_headers'));
    }

    /** An early callback may redirect and exit, which leaves the filter where it was. A late one may render. */
    private static function hasPassed(string $filter): bool
    {
        $running = doing_filter($filter) ? $GLOBALS['wp_filter'][$filter] ?? null : null;
        return did_filter($filter) && (!$running || $running->current_priority() > self::USUAL_PRIORITY);
    }
}
