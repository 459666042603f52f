<?php

declare(strict_types=1);

namespace PurgeSidecar;

use PurgeSidecar\Delivery\Outbox;

/** Builds the plugin's parts and connects them. */
final class Plugin
{
    public static function boot(string $file): void
    {
        $settings = new Settings();
        $outbox = new Outbox();

        if (class_exists(Tagging\Module::class)) {
            Tagging\Module::register($settings);
        }
        if (class_exists(Changes\Module::class)) {
            Changes\Module::register($settings, $outbox);
        }
    }
}
