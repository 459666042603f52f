<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Outbox;

use PurgeSidecar\Delivery\Sidecar\Batch;
use PurgeSidecar\Delivery\Sidecar\BatchSender;
use PurgeSidecar\Delivery\Sidecar\Connection;
use PurgeSidecar\Delivery\Sidecar\Timeouts;

/** Moves work from the outbox to the sidecar. */
final class OutboxDrainer
{
    private OutboxTable $table;
    private BatchSender $sender;
    private Connection $connection;

    public function __construct(OutboxTable $table, BatchSender $sender, Connection $connection)
    {
        $this->table = $table;
        $this->sender = $sender;
        $this->connection = $connection;
    }

    /**
     * Sends what is waiting, or shakes hands if nothing is, so that the connection's state is current afterwards.
     *
     * @param bool $isThorough Shake hands in any case, since only that tells how the sidecar's own side stands.
     */
    public function check(Timeouts $timeouts, bool $isThorough): void
    {
        if ($this->drain($timeouts) === 0 || ($isThorough && !$this->connection->isFailing())) {
            $this->sender->send(new Batch(Batch::EDITS), $timeouts->perRequest);
        }
    }

    /** During an outage it knocks first, so that a save does not pay for reading the backlog. */
    public function sendChanges(Timeouts $timeouts): void
    {
        $connection = $this->connection;
        $isUp = !$connection->isFailing()
            || ($connection->isWorthTrying() && $this->sender->isBack($timeouts->perRequest));
        if ($isUp) {
            $this->drain($timeouts);
        }
    }

    /** For events that the table would not take. */
    public function sendUnstored(Batch $batch, Timeouts $timeouts): void
    {
        if (!$this->connection->isWorthTrying() || !$this->sender->send($batch, $timeouts->perRequest)) {
            $this->connection->oweSitePurge(true);
        }
    }

    /** Touches the database only while the sidecar is away. */
    public function reportRender(Batch $batch, Timeouts $timeouts): void
    {
        $isSent = !$this->connection->isFailing() && $this->sender->send($batch, $timeouts->perRequest);
        if (!$isSent && !$this->table->insert($batch)) {
            $this->connection->oweSitePurge(true);
        }
    }

    /** @return int How many batches it tried. */
    private function drain(Timeouts $timeouts): int
    {
        $tried = 0;
        if ($this->connection->state()['owes_site_purge']) {
            if (!$this->sender->send(Batch::sitePurge(), $timeouts->perRequest)) {
                return 1;
            }
            $this->connection->oweSitePurge(false);
        }
        foreach ($this->table->ready() as $ids => $batch) {
            if ($tried > 0 && $timeouts->hasRunOut()) {
                $this->connection->checkSoon();
                break;
            }
            if (!$batch->isAboutRenders() || $this->connection->wantsRenders()) {
                $tried++;
                if (!$this->sender->send($batch, $timeouts->perRequest)) {
                    (new OutboxOverflow($this->table, $this->connection))->fold();
                    break;
                }
            }
            $this->table->delete($batch->kind, $ids);
        }
        return $tried;
    }
}
