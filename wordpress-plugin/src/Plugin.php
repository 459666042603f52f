<?php

declare(strict_types=1);

namespace PurgeSidecar;

use PurgeSidecar\Admin\Causes\CausesPanel;
use PurgeSidecar\Admin\Causes\IgnoreAction;
use PurgeSidecar\Admin\Health;
use PurgeSidecar\Admin\PrecisionHealth;
use PurgeSidecar\Admin\Purging\AdminBar;
use PurgeSidecar\Admin\Purging\HandPurge;
use PurgeSidecar\Admin\Purging\PostListActions;
use PurgeSidecar\Admin\Purging\PurgeAction;
use PurgeSidecar\Admin\Purging\PurgeOutcome;
use PurgeSidecar\Admin\Purging\PurgePage;
use PurgeSidecar\Admin\SettingsPage;
use PurgeSidecar\Admin\Status;
use PurgeSidecar\Changes\ChangeTracking;
use PurgeSidecar\Cli\Command;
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
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Response\ResponseTagging;
use PurgeSidecar\Settings\IgnoreList;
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
        $client = new SidecarClient($settings, $guard);
        $sender = new BatchSender($client, $connection);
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
                self::purges()->describedAs(['title' => 'Purge Sidecar', 'action' => 'deactivated'])->installation();
            }
        });
        add_action('activate_plugin', static function ($plugin) use ($file, $connection): void {
            if ($plugin === plugin_basename($file) && StoredOptions::get(Connection::OPTION)) {
                self::purges()->describedAs(['title' => 'Purge Sidecar', 'action' => 'activated'])->installation();
                $connection->checkSoon();
            }
        });

        add_filter('upgrader_pre_install', [self::class, 'loadEveryClass']);

        Integrations::register();
        ResponseTagging::register($settings);
        ChangeTracking::register($outbox);
        self::applyIgnoreList();

        // A visitor's request loads none of the admin's classes.
        $status = static fn(): Status => new Status($settings, $connection, $table, $drainer);
        $handPurge = static fn(): HandPurge => new HandPurge(self::purges(), self::$schedule, $status(), $client);
        add_action('admin_bar_init', static function () use ($settings, $status): void {
            (new AdminBar($settings))->register();
            (new PurgeOutcome($status()))->register();
        });
        if (is_admin() || wp_doing_cron()) {
            add_action('admin_post_' . PurgeAction::ACTION, static fn() => PurgeAction::handle($handPurge()));
            add_action('admin_post_' . IgnoreAction::ACTION, static fn() => IgnoreAction::handle(self::purges()));
            PurgePage::register();
            (new PostListActions($handPurge()))->register();
            $page = new SettingsPage($settings, $status(), $guard, new CausesPanel($client));
            $page->register(plugin_basename($file));
            (new Health($status()))->register();
            (new PrecisionHealth())->register();
        }
        if (defined('WP_CLI') && WP_CLI && class_exists('WP_CLI')) {
            \WP_CLI::add_command('purge-sidecar', new Command($handPurge(), $status()));
        }
    }

    private static function applyIgnoreList(): void
    {
        foreach (IgnoreList::entries() as $entry) {
            if (isset($entry['key'])) {
                Rules::current()->ignoreKeys($entry['name'], $entry['key']);
            } else {
                Rules::current()->ignore($entry['name']);
            }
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
