<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery;

/** Moves work from the outbox to the sidecar. */
final class Courier
{
    private Table $table;
    private Sender $sender;
    private Connection $connection;

    public function __construct(Table $table, Sender $sender, Connection $connection)
    {
        $this->table = $table;
        $this->sender = $sender;
        $this->connection = $connection;
    }

    /** Sends what is waiting, or shakes hands if nothing is, so that the connection's state is current afterwards. */
    public function check(Patience $patience): void
    {
        if ($this->drain($patience) === 0) {
            $this->sender->send(new Batch(Batch::EDITS), $patience->timeout);
        }
    }

    /** During an outage it knocks first, so that a save does not pay for reading the backlog. */
    public function sendChanges(Patience $patience): void
    {
        $connection = $this->connection;
        if (!$connection->isFailing() || ($connection->isWorthTrying() && $this->sender->isBack($patience->timeout))) {
            $this->drain($patience);
        }
    }

    /** For events that the table would not take. */
    public function sendUnstored(Batch $batch, Patience $patience): void
    {
        if (!$this->connection->isWorthTrying() || !$this->sender->send($batch, $patience->timeout)) {
            $this->connection->oweSitePurge(true);
        }
    }

    /** Touches the database only while the sidecar is away. */
    public function reportRender(Batch $batch, Patience $patience): void
    {
        $isSent = !$this->connection->isFailing() && $this->sender->send($batch, $patience->timeout);
        if (!$isSent && !$this->table->insert($batch)) {
            $this->connection->oweSitePurge(true);
        }
    }

    /** @return int How many batches it tried. */
    private function drain(Patience $patience): int
    {
        $tried = 0;
        if ($this->connection->state()['owes_site_purge']) {
            if (!$this->sender->send(Batch::sitePurge(), $patience->timeout)) {
                return 1;
            }
            $this->connection->oweSitePurge(false);
        }
        foreach ($this->table->ready() as $ids => $batch) {
            if ($tried > 0 && $patience->hasRunOut()) {
                $this->connection->checkSoon();
                break;
            }
            if (!$batch->isAboutRenders() || $this->connection->wantsRenders()) {
                $tried++;
                if (!$this->sender->send($batch, $patience->timeout)) {
                    (new Overflow($this->table, $this->connection))->fold();
                    break;
                }
            }
            $this->table->delete($batch->kind, $ids);
        }
        return $tried;
    }
}
