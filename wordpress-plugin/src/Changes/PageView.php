<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\Request;

/** Whether this request only shows a page. What it writes then, such as caches and counters, is no one's edit. */
final class PageView
{
    private bool $rendering = false;

    public function __construct()
    {
        foreach (['template_include', 'rest_pre_serve_request', 'wp_headers'] as $filter) {
            add_filter($filter, function ($value) use ($filter) {
                if ($filter !== 'wp_headers' || is_feed() || is_robots() || get_query_var('sitemap')) {
                    $this->rendering = true;
                }
                return $value;
            });
        }
    }

    /** Known from the start. A link that changes something and then redirects turns out not to be a view. */
    public function isLikely(): bool
    {
        return Request::mayBeCacheable() && wp_using_themes();
    }

    public function isOn(): bool
    {
        // A user's link with a nonce is there to change something.
        return $this->rendering && Request::mayBeCacheable() && !(isset($_GET['_wpnonce']) && is_user_logged_in());
    }
}
