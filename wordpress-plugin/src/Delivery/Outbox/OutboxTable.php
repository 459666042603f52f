<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Outbox;

use Generator;
use PurgeSidecar\Delivery\Sidecar\Batch;
use PurgeSidecar\Delivery\Sidecar\Connection;
use PurgeSidecar\Settings\StoredOptions;

/**
 * The outbox table, one for the installation. A row is deleted only after the sidecar has accepted it. Rows are never
 * locked: two requests may send the same one, which is harmless, and a sender that dies blocks nobody.
 */
final class OutboxTable
{
    /** Anyone may send a guard row that its request has left for this long. */
    public const GUARD_SECONDS = 60;

    private const ROWS_PER_READ = 1000;

    private string $problem = '';

    /** @return int|null The row's id, or null if the database refused. */
    public function insert(Batch $batch): ?int
    {
        $sql = 'INSERT INTO {table} (kind, items, payload, created_at) VALUES (%s, %d, %s, %d)';
        return $this->run($sql, $this->columns($batch))['id'] ?? null;
    }

    /** Saves a write over deleting the guard and inserting. False if the guard is gone. */
    public function replaceGuard(int $id, Batch $batch): bool
    {
        $sql = 'UPDATE {table} SET kind = %s, items = %d, payload = %s, created_at = %d WHERE id = %d';
        return ($this->run($sql, [...$this->columns($batch), $id])['count'] ?? 0) > 0;
    }

    /**
     * The kind is checked because a guard may have been replaced since it was read.
     *
     * @param int[] $ids
     */
    public function delete(string $kind, array $ids): void
    {
        $this->run('DELETE FROM {table} WHERE kind = %s AND id IN (' . implode(',', $ids) . ')', [$kind]);
    }

    /**
     * What is ready to send, merged into full batches, the most urgent first.
     *
     * @return Generator<int[], Batch> Keyed by the ids of each batch's rows.
     */
    public function ready(): Generator
    {
        $after = 0;
        do {
            $rows = $this->run(
                'SELECT id, kind, items, LENGTH(payload) AS bytes FROM {table}
                WHERE id > %d AND (kind <> %s OR created_at <= %d) ORDER BY id LIMIT %d',
                [$after, Batch::GUARD, time() - self::GUARD_SECONDS, self::ROWS_PER_READ]
            )['rows'] ?? [];
            foreach ([Batch::MISSED, Batch::EDITS, Batch::GUARD, Batch::RENDERS, Batch::BULK] as $kind) {
                foreach (self::group(array_filter($rows, fn($row) => $row->kind === $kind)) as $ids) {
                    $batch = $this->read($kind, $ids);
                    if ($batch) {
                        yield $ids => $batch;
                    }
                }
            }
            $after = $rows ? (int) end($rows)->id : 0;
        } while (count($rows) === self::ROWS_PER_READ);
    }

    /** @return array{events: int, renders: int, oldest: ?int} */
    public function backlog(): array
    {
        $backlog = ['events' => 0, 'renders' => 0, 'oldest' => null];
        $sql = 'SELECT kind, SUM(items) AS items, MIN(created_at) AS oldest FROM {table}
            WHERE kind <> %s OR created_at <= %d GROUP BY kind';
        foreach ($this->run($sql, [Batch::GUARD, time() - self::GUARD_SECONDS])['rows'] ?? [] as $row) {
            $backlog[(new Batch($row->kind))->isAboutRenders() ? 'renders' : 'events'] += (int) $row->items;
            $backlog['oldest'] = min($backlog['oldest'] ?? PHP_INT_MAX, (int) $row->oldest);
        }
        return $backlog;
    }

    /** Why the last query failed, or an empty string. */
    public function problem(): string
    {
        return $this->problem;
    }

    /** @return array<int, string|int> */
    private function columns(Batch $batch): array
    {
        return [$batch->kind, max(1, count($batch->items)), implode("\n", $batch->items), time()];
    }

    /**
     * @param object[] $rows
     * @return int[][]
     */
    private static function group(array $rows): array
    {
        $groups = [];
        $group = $items = $bytes = 0;
        foreach ($rows as $row) {
            if (!Batch::fits($items + $row->items, $bytes + $row->bytes)) {
                $group++;
                $items = $bytes = 0;
            }
            $groups[$group][] = (int) $row->id;
            $items += $row->items;
            $bytes += $row->bytes;
        }
        return $groups;
    }

    /** @param int[] $ids */
    private function read(string $kind, array $ids): ?Batch
    {
        $sql = 'SELECT payload FROM {table} WHERE kind = %s AND id IN (' . implode(',', $ids) . ') ORDER BY id';
        $payloads = array_column($this->run($sql, [$kind])['rows'] ?? [], 'payload');
        $items = array_unique(array_filter(explode("\n", implode("\n", $payloads)), 'strlen'));
        return $payloads ? new Batch($kind, array_values($items)) : null;
    }

    /**
     * Creates the table if it is missing, prints nothing, and leaves `insert_id` as the caller's code had it.
     *
     * @param array<int, string|int> $values
     * @return array{rows: object[], count: int, id: int}|null
     */
    private function run(string $sql, array $values): ?array
    {
        global $wpdb;
        if (StoredOptions::isNewer(StoredOptions::get(Connection::OPTION))) {
            $this->problem = 'It belongs to a newer version of the plugin. Install that version again.';
            return null;
        }
        $table = $wpdb->base_prefix . 'purge_sidecar_outbox';
        $query = $wpdb->prepare(str_replace('{table}', "`$table`", $sql), $values);
        [$wasQuiet, $insertId] = [$wpdb->suppress_errors(), $wpdb->insert_id];

        $count = $wpdb->query($query);
        $this->problem = $wpdb->last_error;
        // Only when it is missing, since CREATE commits an open transaction.
        if ($count === false && !$wpdb->get_var($wpdb->prepare('SHOW TABLES LIKE %s', $wpdb->esc_like($table)))) {
            $count = $wpdb->query(self::definition($table)) ? $wpdb->query($query) : false;
            $this->problem = $wpdb->last_error;
        }
        $result = ['rows' => $wpdb->last_result ?: [], 'count' => (int) $count, 'id' => (int) $wpdb->insert_id];

        $wpdb->suppress_errors($wasQuiet);
        $wpdb->insert_id = $insertId;
        return $count === false ? null : $result;
    }

    private static function definition(string $table): string
    {
        return "CREATE TABLE IF NOT EXISTS `$table` (
            id bigint(20) unsigned NOT NULL AUTO_INCREMENT,
            kind varchar(10) NOT NULL,
            items int(10) unsigned NOT NULL,
            payload longtext NOT NULL,
            created_at bigint(20) unsigned NOT NULL,
            PRIMARY KEY (id)
        )";
    }
}
