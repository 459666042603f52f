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

        // An option that does not exist is not autoloaded, and would cost every request a query.
        if (!wp_installing() && !Options::get(Settings::OPTION)) {
            $settings->save([]);
        }

        // Changes go unreported while the plugin is off, so cached pages are safe neither after that nor before.
        register_deactivation_hook($file, [self::$purges, 'installation']);
        register_activation_hook($file, static function () use ($connection): void {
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
            (new Admin\SettingsPage($settings, $status))->register(plugin_basename($file));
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
