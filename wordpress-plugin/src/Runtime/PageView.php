<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

/** Whether this request only shows a page. What it writes then, such as caches and counters, is no one's edit. */
final class PageView
{
    /** Any visitor or crawler may ask for it, so nothing that it writes can be an edit. */
    public const SHARED = 'shared';
    /** It may do something for its visitor, such as take a payment, beside writing what every view writes. */
    public const PERSONAL = 'personal';

    private const USUAL_PRIORITY = 10;
    private const MOVED = [301, 308];
    private const SENT_ON = [302, 303, 307];

    private static bool $isPersonal = false;

    /** Known from the start. A link that changes something may turn out not to be a view. */
    public static function isLikely(): bool
    {
        return Request::mayBeCacheable() && wp_using_themes();
    }

    /** The response is for its visitor alone. */
    public static function notePersonal(): void
    {
        self::$isPersonal = true;
    }

    /** @return ?string SHARED, PERSONAL, or null if the request is no view. */
    public static function kind(): ?string
    {
        $isLoggedIn = did_action('set_current_user') && is_user_logged_in();
        // A user's link with a nonce is there to change something.
        if (!Request::mayBeCacheable() || (isset($_GET['_wpnonce']) && $isLoggedIn)) {
            return null;
        }
        $status = wp_using_themes() ? http_response_code() : null;
        if (self::isRendering() || in_array($status, self::MOVED, true)) {
            return self::$isPersonal || $isLoggedIn ? self::PERSONAL : self::SHARED;
        }
        return in_array($status, self::SENT_ON, true) ? self::PERSONAL : null;
    }

    private static function isRendering(): bool
    {
        $main = $GLOBALS['wp_the_query'] ?? null;
        $hasNoTemplate = $main && ($main->is_feed || $main->is_robots);
        return self::hasPassed('template_include') || self::hasPassed('rest_pre_serve_request')
            || ($hasNoTemplate && self::hasPassed('wp_headers')) || !empty($GLOBALS['wp']->query_vars['sitemap']);
    }

    /** An early callback may redirect and exit, which leaves the filter where it was. A late one may render. */
    private static function hasPassed(string $filter): bool
    {
        $running = doing_filter($filter) ? $GLOBALS['wp_filter'][$filter] ?? null : null;
        return did_filter($filter) && (!$running || $running->current_priority() > self::USUAL_PRIORITY);
    }
}
