<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use PurgeSidecar\Admin\Access;
use PurgeSidecar\Settings\Settings;
use WP_Admin_Bar;
use WP_Post;
use WP_Term;
use WP_User;

/** The Cache menu. */
final class AdminBar
{
    /** On a phone, WordPress hides every item but its own, and shows those as icons. They move up for this one. */
    private const STYLES = '
        #wpadminbar #wp-admin-bar-purge-sidecar .ab-icon::before { content: "\\f463"; top: 2px; }
        @media screen and (max-width: 782px) {
            #wpadminbar li#wp-admin-bar-purge-sidecar { display: block; position: static; }
            #wpadminbar #wp-admin-bar-purge-sidecar > .ab-item { width: 44px; }
            #wpadminbar #wp-admin-bar-purge-sidecar .ab-icon { width: 44px; }
            #wpadminbar #wp-admin-bar-purge-sidecar .ab-icon::before { display: block; top: 7px; font-size: 32px; }
        }
        @media screen and (max-width: 480px) {
            #wpadminbar #wp-admin-bar-root-default > li { margin-right: -6px; }
        }
        .purge-sidecar-notice {
            position: fixed; inset: auto 16px 16px; z-index: 99998; max-width: 40em; margin: auto; padding: 12px 16px;
            border-left: 4px solid #dba617; background: #fff; color: #1d2327; box-shadow: 0 2px 12px #0005;
            font: 14px/1.5 system-ui, sans-serif;
        }
        .purge-sidecar-notice.notice-success { border-color: #00a32a; }
        .purge-sidecar-notice.notice-error { border-color: #d63638; }
        .purge-sidecar-notice p { margin: 0; font: inherit; }';

    private Settings $settings;

    public function __construct(Settings $settings)
    {
        $this->settings = $settings;
    }

    public function register(): void
    {
        add_action('admin_bar_menu', [$this, 'addItems'], 100);
        wp_add_inline_style('admin-bar', self::STYLES);
    }

    public function addItems(WP_Admin_Bar $bar): void
    {
        $items = $this->items();
        if (!$items) {
            return;
        }
        $label = esc_html__('Cache', 'purge-sidecar');
        $title = "<span class=\"ab-icon\" aria-hidden=\"true\"></span><span class=\"ab-label\">$label</span>";
        // With a link of its own, a first tap opens the menu and a second follows the link.
        $bar->add_node(['id' => 'purge-sidecar', 'title' => $title, 'href' => PurgePage::url()]);
        foreach ($items as $id => [$label, $href]) {
            $bar->add_node([
                'parent' => 'purge-sidecar',
                'id' => "purge-sidecar-$id",
                'title' => esc_html($label),
                'href' => $href,
            ]);
        }
    }

    /** @return array<string, array{string, string}> The label and link of each that the user may use. */
    private function items(): array
    {
        $items = [];
        if (Access::mayPurge('page')) {
            if ($page = self::currentPage()) {
                $items['page'] = [__('Purge this page', 'purge-sidecar'), PurgeAction::pageLink(...$page)];
            }
            $items['pages'] = [__('Purge other pages…', 'purge-sidecar'), PurgePage::url()];
        }
        $scope = is_network_admin() ? 'network' : 'site';
        if (Access::mayPurge($scope)) {
            $items['everything'] = [__('Purge everything…', 'purge-sidecar'), PurgePage::url($scope)];
        }
        if (current_user_can(Access::toSettings()) && $this->settings->dashboardUrl()) {
            $items['dashboard'] = [__('Open the dashboard', 'purge-sidecar'), $this->settings->dashboardUrl()];
        }
        return $items;
    }

    /** @return array{string, string}|null The URL and base tag of the page being viewed or edited. */
    private static function currentPage(): ?array
    {
        if (is_admin() || is_preview()) {
            $post = is_preview() || (get_current_screen()->base ?? '') === 'post' ? get_post() : null;
            return $post && is_post_publicly_viewable($post) ? [get_permalink($post), self::baseTag($post)] : null;
        }
        // Cut out as text: rebuilding the query would respell it, and a cache knows only the spelling it stored.
        $target = preg_replace('/[?&]' . PurgeOutcome::ARGUMENT . '=[\w-]+$/', '', wp_unslash($_SERVER['REQUEST_URI']));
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
