<?php

declare(strict_types=1);

namespace PurgeSidecar;

use PurgeSidecar\Delivery\Chunks;
use PurgeSidecar\Delivery\Client;
use PurgeSidecar\Delivery\Connection;
use PurgeSidecar\Delivery\Courier;
use PurgeSidecar\Delivery\Outbox;
use PurgeSidecar\Delivery\RenderReport;
use PurgeSidecar\Delivery\Schedule;
use PurgeSidecar\Delivery\Sender;
use PurgeSidecar\Delivery\Table;

/** Builds the plugin's parts and connects them. */
final class Plugin
{
    private static Purges $purges;
    private static Schedule $schedule;

    public static function boot(string $file): void
    {
        $settings = new Settings();
        $table = new Table();
        $connection = new Connection($settings);
        $courier = new Courier($table, new Sender(new Client($settings), $connection), $connection);
        $outbox = new Outbox($table);
        self::$schedule = new Schedule($outbox, $courier, $connection, new RenderReport());
        self::$purges = new Purges($outbox, new Chunks($outbox, self::$schedule));

        if (!wp_installing()) {
            $settings->createOption();
        }

        // Changes go unreported while the plugin is off, so cached pages are safe neither after that nor before.
        $plugin = plugin_basename($file);
        add_action("deactivate_$plugin", [self::$purges, 'installation']);
        add_action("activate_$plugin", static function () use ($connection): void {
            if (Options::get(Connection::OPTION)) {
                self::$purges->installation();
                $connection->checkSoon();
            }
        });

        Tagging\Module::register($settings);
        Changes\Module::register($settings, $outbox);

        add_action('admin_bar_init', static fn() => Admin\AdminBar::register());
        add_action('admin_post_purge_sidecar_purge', static fn() => Admin\PurgeAction::handle(self::$purges));
        if (is_admin() || wp_doing_cron()) {
            $status = new Admin\Status($settings, $connection, $table, $courier);
            (new Admin\SettingsPage($settings, $status))->register($plugin);
            (new Admin\Health($status))->register();
        }
    }

    public static function purges(): Purges
    {
        return self::$purges;
    }

    public static function schedule(): Schedule
    {
        return self::$schedule;
    }
}
