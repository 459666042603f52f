<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Delivery\Outbox;
use PurgeSidecar\Settings;

/** Reports what each write changes, as facts. The sidecar's collector turns them into tags. */
final class Module
{
    public static function register(Settings $settings, Outbox $outbox): void
    {
        $batch = new Batch($outbox);
        $caches = new CacheWatcher($batch);
        $statements = new SqlWatcher($batch, $caches);
        new FileWatcher($batch);
        new SiteWatcher($batch);
        add_action('purge_sidecar_flush_changes', static function () use ($statements, $caches, $batch): void {
            $statements->noteInserted();
            $caches->noteDeletedTransients();
            $batch->report();
        });
    }
}
