<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Changes\Pending\PendingChanges;
use PurgeSidecar\Changes\Watchers\CacheWatcher;
use PurgeSidecar\Changes\Watchers\FileWatcher;
use PurgeSidecar\Changes\Watchers\SiteWatcher;
use PurgeSidecar\Changes\Watchers\SqlWatcher;
use PurgeSidecar\Delivery\Outbox\Outbox;

/** Reports what each write changes, as facts. The sidecar's collector turns them into tags. */
final class ChangeTracking
{
    public static function register(Outbox $outbox): void
    {
        $pending = new PendingChanges($outbox);
        $caches = new CacheWatcher($pending);
        $statements = new SqlWatcher($pending, $caches);
        $files = new FileWatcher($pending);
        $caches->register();
        $statements->register();
        $files->register();
        (new SiteWatcher($pending))->register();
        $flush = static function () use ($statements, $caches, $files, $pending): void {
            $statements->noteInserted();
            $caches->noteDeletedTransients();
            $files->noteWritten();
            $pending->report();
        };
        add_action('purge_sidecar_flush_changes', $flush);
    }
}
