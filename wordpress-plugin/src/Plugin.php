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
    private static Outbox $outbox;
    private static Chunks $chunks;
    private static Schedule $schedule;

    public static function boot(string $file): void
    {
        $settings = new Settings();
        $table = new Table();
        $connection = new Connection($settings);
        $outbox = self::$outbox = new Outbox($table);
        // Most requests only show a page, so what delivers is built when there is something to deliver.
        $newCourier = static fn() => new Courier($table, new Sender(new Client($settings), $connection), $connection);
        self::$schedule = new Schedule($outbox, $newCourier, $connection, new RenderReport());
        $outbox->onOpen(static fn() => self::chunks()->listen());

        if (!wp_installing()) {
            $settings->createOption();
        }

        // Changes go unreported while the plugin is off, so cached pages are safe neither after that nor before.
        add_action('deactivate_plugin', static function ($plugin) use ($file): void {
            $plugin === plugin_basename($file) && self::purges()->installation();
        });
        add_action('activate_plugin', static function ($plugin) use ($file, $connection): void {
            if ($plugin === plugin_basename($file) && Options::get(Connection::OPTION)) {
                self::purges()->installation();
                $connection->checkSoon();
            }
        });

        Tagging\Module::register($settings);
        Changes\Module::register($settings, $outbox);

        add_action('admin_bar_init', static fn() => Admin\AdminBar::register());
        if (is_admin() || wp_doing_cron()) {
            add_action('admin_post_purge_sidecar_purge', static fn() => Admin\PurgeAction::handle(self::purges()));
            $status = new Admin\Status($settings, $connection, $table, $newCourier());
            (new Admin\SettingsPage($settings, $status))->register(plugin_basename($file));
            (new Admin\Health($status))->register();
        }
    }

    public static function purges(): Purges
    {
        return new Purges(self::$outbox, self::chunks());
    }

    public static function schedule(): Schedule
    {
        return self::$schedule;
    }

    private static function chunks(): Chunks
    {
        return self::$chunks ??= new Chunks(self::$outbox, self::$schedule);
    }
}
