<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

/** Who may do what. */
final class Access
{
    public static function toSettings(): string
    {
        return is_multisite() ? 'manage_network_options' : 'manage_options';
    }

    /** @param string $scope `page`, `site`, or `network`. */
    public static function toPurge(string $scope): string
    {
        $capability = ['page' => 'edit_others_posts', 'site' => 'manage_options'][$scope] ?? self::toSettings();
        return (string) apply_filters('purge_sidecar_purge_capability', $capability, $scope);
    }

    public static function mayPurge(string $scope): bool
    {
        return current_user_can(self::toPurge($scope));
    }

    /** Ends the request with 403 unless the user is allowed, and meant it. */
    public static function demand(bool $isAllowed, string $nonceAction): void
    {
        if (!$isAllowed) {
            wp_die(esc_html__('Sorry, you are not allowed to do that.', 'purge-sidecar'), 403);
        }
        check_admin_referer($nonceAction);
    }
}
