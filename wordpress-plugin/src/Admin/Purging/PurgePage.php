<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use PurgeSidecar\Admin\Access;
use PurgeSidecar\Admin\Form;

/** Tools → Purge Cache: a box for addresses, and the question that comes before purging everything. */
final class PurgePage
{
    private const SLUG = 'purge-sidecar-purge';

    /** @param string $confirm `site` or `network`, for the question. */
    public static function url(string $confirm = ''): string
    {
        return add_query_arg(array_filter(['page' => self::SLUG, 'confirm' => $confirm]), admin_url('tools.php'));
    }

    public static function register(): void
    {
        add_action('admin_menu', static function (): void {
            $title = __('Purge Cache', 'purge-sidecar');
            add_management_page($title, $title, Access::toPurge('page'), self::SLUG, [self::class, 'print']);
        });
    }

    public static function print(): void
    {
        $scope = Form::field('confirm');
        $isAsking = in_array($scope, ['site', 'network'], true) && Access::mayPurge($scope);
        $title = $isAsking ? __('Purge everything?', 'purge-sidecar') : __('Purge Cache', 'purge-sidecar');
        $content = $isAsking ? self::question($scope) : self::box() . self::linkToQuestion();
        printf('<div class="wrap"><h1>%s</h1>%s</div>', esc_html($title), $content);
    }

    public static function box(): string
    {
        $label = __('Pages or files to purge, one a line. A path, a slug or a post’s number will do.', 'purge-sidecar');
        $fields = sprintf(
            '<p><label for="purge-sidecar-items">%s</label></p>'
                . '<textarea id="purge-sidecar-items" name="items" rows="5" class="large-text code" required'
                . ' placeholder="%s"></textarea>',
            esc_html($label),
            esc_attr(home_url('/about/'))
        );
        return PurgeAction::form('page', __('Purge these', 'purge-sidecar'), $fields);
    }

    private static function linkToQuestion(): string
    {
        $label = esc_html__('Purge everything…', 'purge-sidecar');
        $link = sprintf('<a href="%s">%s</a>', esc_url(self::url('site')), $label);
        return Access::mayPurge('site') ? "<p>$link</p>" : '';
    }

    private static function question(string $scope): string
    {
        $what = is_multisite() && $scope === 'site'
            ? __('This removes every page of this site from the cache.', 'purge-sidecar')
            : __('This removes every page and file from the cache.', 'purge-sidecar');
        $cost = __('WordPress must then make each page again, so the site may be slow for a while.', 'purge-sidecar');
        $need = __('Edits purge their own pages, so this is seldom needed.', 'purge-sidecar');
        return PurgeAction::form($scope, __('Purge everything', 'purge-sidecar'), Form::paragraph("$what $cost $need"))
            . sprintf('<p><a href="%s">%s</a></p>', esc_url(wp_get_referer() ?: self::url()), esc_html__('Cancel'));
    }
}
