<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use PurgeSidecar\Delivery\ManualPurges;

/** The link behind each purge in the admin bar, and what following it does. */
final class PurgeAction
{
    /** Added to the address that the user returns to. */
    public const DONE = 'purge-sidecar-queued';

    /** @param string $scope `page`, `site`, or `network`. */
    public static function link(string $scope, string $url = '', string $tag = ''): string
    {
        $query = ['action' => 'purge_sidecar_purge'] + compact('scope', 'url', 'tag');
        $query['_wpnonce'] = wp_create_nonce(self::nonceAction($scope, $url, $tag));
        return admin_url('admin-post.php?' . http_build_query(array_filter($query), '', '&', PHP_QUERY_RFC3986));
    }

    public static function handle(ManualPurges $purges): void
    {
        $read = static fn(string $name): string => is_string($_GET[$name] ?? null) ? wp_unslash($_GET[$name]) : '';
        [$scope, $url, $tag] = array_map($read, ['scope', 'url', 'tag']);
        Access::demand(Access::mayPurge($scope), self::nonceAction($scope, $url, $tag));

        if ($scope === 'page') {
            $purges->urls([$url]);
            $purges->tags([$tag]);
        } elseif ($scope === 'site') {
            $purges->site();
        } else {
            $purges->installation();
        }
        wp_safe_redirect(add_query_arg(self::DONE, '1', wp_get_referer() ?: $url ?: admin_url()));
        exit;
    }

    /** The nonce covers what is purged, so that a link cannot be edited into another purge. */
    private static function nonceAction(string $scope, string $url, string $tag): string
    {
        return "purge_sidecar_purge\n$scope\n$url\n$tag";
    }
}
