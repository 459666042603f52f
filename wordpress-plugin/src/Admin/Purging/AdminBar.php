<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use WP_Admin_Bar;
use WP_Post;
use WP_Term;
use WP_User;

/** "Purge this page" and "Purge everything". */
final class AdminBar
{
    public static function register(): void
    {
        add_action('admin_bar_menu', [self::class, 'addItems'], 100);
        add_filter('removable_query_args', static fn(array $names): array => [...$names, PurgeAction::DONE]);
    }

    public static function addItems(WP_Admin_Bar $bar): void
    {
        $items = [];
        $page = Access::mayPurge('page') ? self::currentPage() : null;
        if ($page) {
            $items['page'] = [__('Purge this page', 'purge-sidecar'), PurgeAction::link('page', ...$page)];
        }
        $scope = is_network_admin() ? 'network' : 'site';
        if (Access::mayPurge($scope)) {
            $items['everything'] = [__('Purge everything', 'purge-sidecar'), PurgeAction::link($scope)];
        }
        if (!$items) {
            return;
        }

        $title = isset($_GET[PurgeAction::DONE]) ? __('Purge queued', 'purge-sidecar') : __('Cache', 'purge-sidecar');
        $bar->add_node(['id' => 'purge-sidecar', 'title' => esc_html($title), 'meta' => ['tabindex' => 0]]);
        foreach ($items as $id => [$label, $href]) {
            $bar->add_node([
                'parent' => 'purge-sidecar',
                'id' => "purge-sidecar-$id",
                'title' => esc_html($label),
                'href' => $href,
            ]);
        }
    }

    /** @return array{string, string}|null The URL and base tag of the page being viewed or edited. */
    private static function currentPage(): ?array
    {
        if (is_admin() || is_preview()) {
            $post = is_preview() || (get_current_screen()->base ?? '') === 'post' ? get_post() : null;
            return $post && is_post_publicly_viewable($post) ? [get_permalink($post), self::baseTag($post)] : null;
        }
        // Cut out as text: rebuilding the query would respell it, and a cache knows only the spelling it stored.
        $target = preg_replace('/[?&]' . PurgeAction::DONE . '=1$/', '', wp_unslash($_SERVER['REQUEST_URI']));
        $url = set_url_scheme('http://' . wp_unslash($_SERVER['HTTP_HOST']) . $target);
        return [$url, self::baseTag(get_queried_object())];
    }

    private static function baseTag(?object $object): string
    {
        if (is_home()) {
            return 'template:home';
        }
        if ($object instanceof WP_Term) {
            return "term:$object->term_id";
        }
        if ($object instanceof WP_User) {
            return "author:$object->ID";
        }
        return $object instanceof WP_Post ? "post:$object->ID" : '';
    }
}
