<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Journal;

use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\WriteStatement;
use RuntimeException;

/** How the rows of one plugin's table stood before the writes that have not been reported yet. */
final class TableJournal
{
    /** @var array<string, ?array<string, ?string>> The condition that selects a row → the row, or null if none. */
    public array $before = [];

    /** Null once it is not known which rows have changed. */
    private ?PluginTable $table;
    /** How many rows of the latest INSERT are given their id by the database. */
    private int $awaitedIds = 0;
    /** How far apart those ids are. In a cluster, each server takes every second or third one. */
    private int $idStep = 1;

    public function __construct(?PluginTable $table)
    {
        $this->table = $table;
    }

    /** @return bool Whether the write adds rows, whose ids are known only afterwards. */
    public function noteWrite(WriteStatement $write): bool
    {
        $this->awaitedIds = 0;
        try {
            if ($this->table) {
                $this->before += $write->adds() ? $this->addedBy($write) : $this->changedBy($write);
            }
        } catch (RuntimeException $unreadable) {
            $this->table = null;
        }
        return $this->table && $this->awaitedIds;
    }

    public function noteInserted(int $firstId, int $affected): void
    {
        if ($affected && !$firstId) {
            $this->table = null;
        }
        for ($n = 0; $this->table && $n < min($affected, $this->awaitedIds); $n++) {
            $key = $this->table->primaryKey;
            $id = (string) ($firstId + $n * $this->idStep);
            $this->before += [PluginTable::conditionOn($key, [$key[0] => $id]) => null];
        }
    }

    /** @return ?array<int, array<int, array<string, ?string>>> The rows before and after; null if not known. */
    public function states(): ?array
    {
        try {
            $after = $this->table ? $this->table->meetingAny(array_keys($this->before)) : null;
        } catch (RuntimeException $gone) {
            return null;
        }
        return $after === null ? null : [array_values(array_filter($this->before)), array_values($after)];
    }

    /** @return array<string, array<string, ?string>> */
    private function changedBy(WriteStatement $write): array
    {
        $selection = $write->selection();
        if ($selection === null || array_filter($this->table->primaryKey, [$write, 'changes'])) {
            throw new RuntimeException('The rows cannot be followed.');
        }
        return $this->table->matching($selection);
    }

    /** @return array<string, ?array<string, ?string>> */
    private function addedBy(WriteStatement $write): array
    {
        $rows = $write->addedRows([$this->table, 'columns']);
        if (!$rows || count($rows) > PluginTable::MAX_ROWS) {
            throw new RuntimeException('The rows cannot be told.');
        }
        $primary = $this->table->primaryKey;
        [$added, $rivals] = [[], []];
        foreach ($rows as $row) {
            // The database makes up an id for a row that has none, or 0, or ''.
            $isAwaited = count($primary) === 1 && in_array($row[$primary[0]] ?? '', ['', '0'], true);
            $this->awaitedIds += $isAwaited ? 1 : 0;
            if (!$isAwaited || isset($row[$primary[0]])) {
                $rivals[] = $added[] = PluginTable::conditionOn($primary, $row);
            }
            foreach ($write->mayReplace() ? $this->table->uniqueKeys : [] as $name => $key) {
                if ($name !== 'PRIMARY') {
                    $rivals[] = PluginTable::conditionOn($key, $row);
                }
            }
        }
        if ($this->awaitedIds > 1) {
            $this->idStep = (int) Database::query('SELECT @@auto_increment_increment AS step')[0]['step'];
        }
        return $this->table->meetingAny($rivals) + array_fill_keys($added, null);
    }
}
