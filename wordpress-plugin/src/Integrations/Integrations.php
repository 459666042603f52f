<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;

/** Registers the integrations of the plugins that are active. */
final class Integrations
{
    public static function register(): void
    {
        add_action('plugins_loaded', static function (): void {
            /** Filters the list of objects that implement Integration. */
            $all = apply_filters(
                'purge_sidecar_integrations',
                [new Elementor(), new Polylang(), new Redirection(), new WooCommerce(), new Yoast()]
            );
            foreach ((array) $all as $integration) {
                if ($integration instanceof Integration && $integration->isActive()) {
                    $integration->register(Rules::current());
                }
            }
        }, PHP_INT_MIN);
    }
}
