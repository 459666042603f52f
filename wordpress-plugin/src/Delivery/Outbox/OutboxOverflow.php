<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Outbox;

use PurgeSidecar\Delivery\Sidecar\Batch;
use PurgeSidecar\Delivery\Sidecar\Connection;

/** Keeps the outbox bounded through an outage, by replacing its rows with the broad purge that covers them. */
final class OutboxOverflow
{
    private const MAX_EVENTS = 20000;
    private const MAX_RENDERS = 2000;
    private const MAX_URLS = 10000;

    private OutboxTable $table;
    private Connection $connection;

    public function __construct(OutboxTable $table, Connection $connection)
    {
        $this->table = $table;
        $this->connection = $connection;
    }

    public function fold(): void
    {
        $backlog = $this->table->backlog();
        if ($backlog['renders'] > self::MAX_RENDERS) {
            $this->replace($this->collect(true)['rows'], [new Batch(Batch::MISSED)]);
        }
        if ($backlog['events'] > self::MAX_EVENTS) {
            $this->foldEvents();
        }
    }

    private function foldEvents(): void
    {
        ['rows' => $rows, 'urls' => $urls, 'files' => $purgesFiles] = $this->collect(false);
        $cover = $purgesFiles ? Batch::ofEvents(Batch::EDITS, [Batch::PURGE_EVERYTHING]) : [Batch::sitePurge()];
        $this->replace($rows, [...$cover, ...Batch::ofUrls(array_slice($urls, 0, self::MAX_URLS))]);
        $this->connection->warn(count($urls) > self::MAX_URLS
            ? __('The outbox overflowed with file URLs, and some were dropped. Empty the edge cache.', 'purge-sidecar')
            : __('The outbox overflowed, so its changes were replaced by one purge of the site.', 'purge-sidecar'));
    }

    /** @return array{rows: array<int, array{string, int[]}>, urls: string[], files: bool} */
    private function collect(bool $renders): array
    {
        $rows = $urls = [];
        $files = false;
        foreach ($this->table->ready() as $ids => $batch) {
            if ($batch->isAboutRenders() === $renders) {
                $rows[] = [$batch->kind, $ids];
                $files = $files || $batch->purgesFiles();
                $urls += count($urls) > self::MAX_URLS ? [] : array_fill_keys($batch->urls(), true);
            }
        }
        return ['rows' => $rows, 'urls' => array_map('strval', array_keys($urls)), 'files' => $files];
    }

    /**
     * The cover goes in after the rows were read and before they go out, so at no moment is a change uncovered.
     *
     * @param array<int, array{string, int[]}> $rows
     * @param Batch[] $cover
     */
    private function replace(array $rows, array $cover): void
    {
        if (!in_array(null, array_map([$this->table, 'insert'], $cover), true)) {
            foreach ($rows as [$kind, $ids]) {
                $this->table->delete($kind, $ids);
            }
        }
    }
}
