<?php

declare(strict_types=1);

namespace PurgeSidecar;

use PurgeSidecar\Admin\AdminBar;
use PurgeSidecar\Admin\Health;
use PurgeSidecar\Admin\PrecisionHealth;
use PurgeSidecar\Admin\PurgeAction;
use PurgeSidecar\Admin\SettingsPage;
use PurgeSidecar\Admin\Status;
use PurgeSidecar\Changes\ChangeTracking;
use PurgeSidecar\Delivery\LongRequest;
use PurgeSidecar\Delivery\ManualPurges;
use PurgeSidecar\Delivery\Outbox\Outbox;
use PurgeSidecar\Delivery\Outbox\OutboxDrainer;
use PurgeSidecar\Delivery\Outbox\OutboxTable;
use PurgeSidecar\Delivery\Schedule;
use PurgeSidecar\Delivery\Sidecar\BatchSender;
use PurgeSidecar\Delivery\Sidecar\Connection;
use PurgeSidecar\Delivery\Sidecar\CopyGuard;
use PurgeSidecar\Delivery\Sidecar\RenderReport;
use PurgeSidecar\Delivery\Sidecar\SidecarClient;
use PurgeSidecar\Integrations\Integrations;
use PurgeSidecar\Response\ResponseTagging;
use PurgeSidecar\Settings\Settings;
use PurgeSidecar\Settings\StoredOptions;

/** Builds the plugin's parts and connects them. */
final class Plugin
{
    private static Outbox $outbox;
    private static LongRequest $longRequest;
    private static Schedule $schedule;

    public static function boot(string $file): void
    {
        $settings = new Settings();
        $table = new OutboxTable();
        $connection = new Connection($settings);
        $outbox = self::$outbox = new Outbox($table);
        $guard = new CopyGuard($settings, $connection);
        $sender = new BatchSender(new SidecarClient($settings, $guard), $connection);
        $drainer = new OutboxDrainer($table, $sender, $connection);
        $render = new RenderReport();
        $render->register();
        self::$schedule = new Schedule($outbox, $drainer, $connection, $render);
        self::$schedule->register();
        self::$longRequest = new LongRequest($outbox, self::$schedule);
        $outbox->onOpen([self::$longRequest, 'listen']);

        if (!wp_installing()) {
            $settings->createOption();
        }

        // Changes go unreported while the plugin is off, so cached pages are safe neither after that nor before.
        add_action('deactivate_plugin', static function ($plugin) use ($file): void {
            if ($plugin === plugin_basename($file)) {
                self::purges()->installation();
            }
        });
        add_action('activate_plugin', static function ($plugin) use ($file, $connection): void {
            if ($plugin === plugin_basename($file) && StoredOptions::get(Connection::OPTION)) {
                self::purges()->installation();
                $connection->checkSoon();
            }
        });

        add_filter('upgrader_pre_install', [self::class, 'loadEveryClass']);

        Integrations::register();
        ResponseTagging::register($settings);
        ChangeTracking::register($outbox);

        add_action('admin_bar_init', static fn() => AdminBar::register());
        if (is_admin() || wp_doing_cron()) {
            add_action('admin_post_purge_sidecar_purge', static fn() => PurgeAction::handle(self::purges()));
            $status = new Status($settings, $connection, $table, $drainer);
            (new SettingsPage($settings, $status, $guard))->register(plugin_basename($file));
            (new Health($status))->register();
            (new PrecisionHealth())->register();
        }
    }

    /**
     * WordPress may be about to replace this plugin's files, and this version must still see the request to its end.
     *
     * @param mixed $result
     * @return mixed
     */
    public static function loadEveryClass($result)
    {
        $folders = new \RecursiveDirectoryIterator(__DIR__, \FilesystemIterator::SKIP_DOTS);
        foreach (new \RecursiveIteratorIterator($folders) as $file) {
            // That one extends a class that a drop-in may have replaced, and is for page views only.
            if ($file->getExtension() === 'php' && $file->getFilename() !== 'WatchedCache.php') {
                require_once $file->getPathname();
            }
        }
        return $result;
    }

    public static function purges(): ManualPurges
    {
        return new ManualPurges(self::$outbox, self::$longRequest);
    }

    public static function schedule(): Schedule
    {
        return self::$schedule;
    }
}
