<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Outbox;

use PurgeSidecar\Delivery\Sidecar\Batch;
use PurgeSidecar\Runtime\Process;
use Throwable;

/**
 * This request's changes, on their way to the table. They stay in memory while the request writes, so that no other
 * request can send them too early. Meanwhile a guard row stands in for them: if PHP dies, it purges the site.
 */
final class Outbox
{
    private OutboxTable $table;

    /** @var array<int, array<string, mixed>> */
    private array $events = [];

    private ?int $guardId = null;
    private int $guardedAt = 0;
    private ?int $openedAt = null;
    private bool $isStoring = false;
    private bool $isClosed = false;

    /** @var Batch[] */
    private array $unstored = [];

    /** @var callable[] */
    private array $listeners = [];

    public function __construct(OutboxTable $table)
    {
        $this->table = $table;
    }

    /**
     * Call this for each change that is kept back until `purge_sidecar_flush_changes`, as early as it is known.
     * Should PHP die before handing it over, the site is purged instead. It never fires that action itself.
     */
    public function expectChanges(): void
    {
        if ($this->isStoring || $this->isClosed) {
            return;
        }
        $this->openedAt ??= time();
        if (time() - $this->guardedAt > OutboxTable::GUARD_SECONDS / 2) {
            [$old, $this->guardedAt] = [$this->guardId, time()];
            $this->guardId = $this->table->insert(Batch::sitePurge(Batch::GUARD)) ?? $old;
            if ($old && $old !== $this->guardId) {
                $this->table->delete(Batch::GUARD, [$old]);
            }
            foreach ($this->listeners as $listener) {
                $listener();
            }
        }
    }

    /**
     * URLs to purge go in the event's `urls`, where they survive if the event has to be replaced by a site purge.
     *
     * @param array<string, mixed> $event
     */
    public function add(array $event): void
    {
        $this->expectChanges();
        $this->events[] = $event;
    }

    /** The listener is called when changes begin to wait in memory. */
    public function onOpen(callable $listener): void
    {
        $this->listeners[] = $listener;
    }

    /** For how many seconds changes have waited in memory, or null if none do. */
    public function openFor(): ?int
    {
        return $this->openedAt === null || $this->isStoring ? null : time() - $this->openedAt;
    }

    public function count(): int
    {
        return count($this->events);
    }

    /**
     * Gathers the changes so far and writes them in the guard's place.
     *
     * @return bool Whether there were any.
     */
    public function store(bool $isBulk): bool
    {
        $this->isStoring = true;
        $batches = $this->gather($isBulk);
        $this->write($batches);
        [$this->events, $this->guardId, $this->guardedAt, $this->openedAt] = [[], null, 0, null];
        $this->isStoring = false;
        return $batches !== [];
    }

    /** No more guard rows are written. */
    public function close(): void
    {
        $this->isClosed = true;
    }

    /** @return Batch[] What the table would not take. */
    public function takeUnstored(): array
    {
        return array_splice($this->unstored, 0);
    }

    /** @return Batch[] */
    private function gather(bool $isBulk): array
    {
        try {
            do_action('purge_sidecar_flush_changes');
            return $this->events ? self::batches(apply_filters('purge_sidecar_events', $this->events), $isBulk) : [];
        } catch (Throwable $error) {
            Process::log($error);
            $hasChanges = $this->events || $this->openedAt !== null;
            return $hasChanges ? [...self::batches($this->events, $isBulk), Batch::sitePurge()] : [];
        }
    }

    /**
     * @param array<int, array<string, mixed>> $events
     * @return Batch[]
     */
    private static function batches(array $events, bool $isBulk): array
    {
        return Batch::ofEvents($isBulk ? Batch::BULK : Batch::EDITS, $events);
    }

    /** @param Batch[] $batches */
    private function write(array $batches): void
    {
        if ($this->guardId && count($batches) === 1 && $this->table->replaceGuard($this->guardId, $batches[0])) {
            return;
        }
        array_push($this->unstored, ...array_filter($batches, fn($batch) => !$this->table->insert($batch)));
        if ($this->guardId) {
            $this->table->delete(Batch::GUARD, [$this->guardId]);
        }
    }
}
