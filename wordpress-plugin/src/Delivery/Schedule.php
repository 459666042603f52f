<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery;

use PurgeSidecar\Delivery\Outbox\Outbox;
use PurgeSidecar\Delivery\Outbox\OutboxDrainer;
use PurgeSidecar\Delivery\Sidecar\Connection;
use PurgeSidecar\Delivery\Sidecar\RenderReport;
use PurgeSidecar\Delivery\Sidecar\Timeouts;
use PurgeSidecar\Ledger\LastChange;
use PurgeSidecar\Runtime\Process;
use Throwable;

/** Decides when this request delivers: once after its last write, and in chunks if it runs long. */
final class Schedule
{
    /** Ends a loop with a plugin that writes whenever WordPress makes an HTTP request. */
    private const MAX_FINAL_ROUNDS = 3;

    private Outbox $outbox;
    private OutboxDrainer $drainer;
    private Connection $connection;
    private RenderReport $render;

    private bool $isBulk = false;
    private bool $hasStored = false;
    private bool $isDelivering = false;
    private bool $isFinishPending = false;
    private bool $isStopped = false;
    private int $finalRounds = 0;

    public function __construct(Outbox $outbox, OutboxDrainer $drainer, Connection $connection, RenderReport $render)
    {
        $this->outbox = $outbox;
        $this->drainer = $drainer;
        $this->connection = $connection;
        $this->render = $render;
    }

    public function register(): void
    {
        $this->finishLast();
        $this->outbox->onOpen(fn() => $this->finishLast());
    }

    /** PHP skips the remaining shutdown functions when one of them exits, but still runs destructors. */
    public function __destruct()
    {
        if ($this->isFinishPending) {
            $this->finish();
        }
    }

    /** Delivers the changes so far, without waiting for the request to end. */
    public function flush(bool $isBulk = false): void
    {
        $this->isBulk = $this->isBulk || $isBulk;
        $this->attempt(function (): void {
            // A purge ahead of the commit would let the edge refill with the old page.
            $isCommitted = !Process::isInTransaction();
            $this->store($isCommitted);
            if ($this->hasStored && $isCommitted) {
                $this->deliver(wp_doing_cron() ? Timeouts::inBackground() : Timeouts::whileSomeoneWaits());
            }
        });
    }

    /** Delivers for the last time, so that nothing is written after the plugin's data has been removed. */
    public function stop(): void
    {
        $this->flush();
        $this->outbox->close();
        $this->isStopped = true;
    }

    /** A shutdown function that is registered during shutdown runs after all the others. */
    private function finishLast(): void
    {
        if (!$this->isFinishPending && $this->finalRounds++ < self::MAX_FINAL_ROUNDS) {
            $this->isFinishPending = true;
            register_shutdown_function(fn() => register_shutdown_function(fn() => $this->finish()));
        }
    }

    private function finish(): void
    {
        $this->isFinishPending = false;
        $this->attempt(function (): void {
            $this->store(true);
            if (!wp_installing()) {
                $this->connection->noticeUpgrade();
            }
            $hasRender = $this->render->exists();
            $reports = $hasRender && $this->connection->wantsRenders();
            if (!$this->hasStored && !$reports && !$this->isCheckDue()) {
                return;
            }
            $isAlone = Process::endResponse() || wp_doing_cron();
            $timeouts = $isAlone ? Timeouts::inBackground() : Timeouts::whileSomeoneWaits();
            $report = $hasRender ? $this->render->take() : null;
            $this->deliver($timeouts);
            if ($report && $this->connection->wantsRenders()) {
                $this->drainer->reportRender($report, $timeouts);
            }
        });
    }

    private function store(bool $isCommitted): void
    {
        if ($isCommitted && $this->outbox->openFor() !== null) {
            LastChange::noteWrite();
        }
        $isBulk = $this->isBulk || (defined('WP_IMPORTING') && WP_IMPORTING);
        $this->hasStored = $this->outbox->store($isBulk) || $this->hasStored;
    }

    private function deliver(Timeouts $timeouts): void
    {
        foreach ($this->outbox->takeUnstored() as $batch) {
            $this->drainer->sendUnstored($batch, $timeouts);
        }
        if ($this->isCheckDue() && $this->connection->claimCheck()) {
            $this->drainer->check($timeouts, $this->connection->state()['problems'] === null);
        } elseif ($this->hasStored) {
            $this->drainer->sendChanges($timeouts);
        }
        $this->hasStored = false;
    }

    /** Nobody waits for cron, so it need not back off. */
    private function isCheckDue(): bool
    {
        return !wp_installing() && ($this->connection->isCheckDue() || wp_doing_cron());
    }

    /** A fault in delivery, or in a hook that it runs, must never break the request that it follows. */
    private function attempt(callable $work): void
    {
        if ($this->isStopped || $this->isDelivering) {
            return;
        }
        $this->isDelivering = true;
        try {
            $work();
        } catch (Throwable $error) {
            Process::log($error);
        } finally {
            $this->isDelivering = false;
        }
    }
}
