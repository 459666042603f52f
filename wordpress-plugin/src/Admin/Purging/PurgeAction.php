<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use InvalidArgumentException;
use PurgeSidecar\Admin\Access;
use PurgeSidecar\Admin\Form;

/** The links and forms that purge by hand, and what using them does. */
final class PurgeAction
{
    public const ACTION = 'purge_sidecar_purge';

    public static function pageLink(string $url, string $tag): string
    {
        $query = ['action' => self::ACTION, 'scope' => 'page'] + compact('url', 'tag');
        $query['_wpnonce'] = wp_create_nonce(self::nonceAction('page', $url, $tag));
        return admin_url('admin-post.php?' . http_build_query(array_filter($query), '', '&', PHP_QUERY_RFC3986));
    }

    /**
     * @param string $scope `page`, `site`, or `network`.
     * @param string $fields As HTML.
     */
    public static function form(string $scope, string $button, string $fields): string
    {
        return Form::html(self::ACTION, compact('scope'), $button, $fields, self::nonceAction($scope, '', ''));
    }

    public static function handle(HandPurge $purge): void
    {
        [$scope, $url, $tag] = array_map([Form::class, 'field'], ['scope', 'url', 'tag']);
        Access::demand(Access::mayPurge($scope), self::nonceAction($scope, $url, $tag));

        if ($scope !== 'page') {
            self::goBack(PurgePage::url(), $purge->everything($scope === 'network'));
        } elseif ($url !== '') {
            self::goBack(wp_get_referer() ?: $url, $purge->pages([$url], array_filter([$tag])));
        } else {
            $items = self::typedItems();
            self::goBack(wp_get_referer() ?: PurgePage::url(), $purge->pages($items->urls, $items->tags));
        }
    }

    private static function typedItems(): TypedItems
    {
        try {
            $items = new TypedItems(preg_split('/\r\n|[\r\n]/', Form::field('items')));
            if ($items->isEmpty()) {
                throw new InvalidArgumentException(__('Enter something to purge.', 'purge-sidecar'));
            }
            // An editor may purge pages, and a tag such as template:single would be most of the site.
            if (preg_grep('/^post:\d+$/', $items->tags, PREG_GREP_INVERT) && !Access::mayPurge('site')) {
                throw new InvalidArgumentException(__('Only an administrator may purge by tag.', 'purge-sidecar'));
            }
        } catch (InvalidArgumentException $problem) {
            Form::refuse($problem->getMessage() . ' ' . __('Nothing was purged.', 'purge-sidecar'));
        }
        return $items;
    }

    private static function goBack(string $address, string $outcome): void
    {
        wp_safe_redirect(add_query_arg(PurgeOutcome::ARGUMENT, $outcome, $address));
        exit;
    }

    /** The nonce covers what is purged, so that a link cannot be edited into another purge. */
    private static function nonceAction(string $scope, string $url, string $tag): string
    {
        return self::ACTION . "\n$scope\n$url\n$tag";
    }
}
