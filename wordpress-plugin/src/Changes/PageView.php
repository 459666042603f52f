<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\Request;

/** Whether this request only shows a page. What it writes then, such as caches and counters, is no one's edit. */
final class PageView
{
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
        return did_filter('template_include') || did_filter('rest_pre_serve_request')
            || (did_filter('wp_headers') && (is_feed() || is_robots() || get_query_var('sitemap')));
    }
}
