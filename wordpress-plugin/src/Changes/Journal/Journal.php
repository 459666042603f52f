<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Journal;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Runtime\Origin;

/** How one blog stood before the writes that have not been reported yet. */
final class Journal
{
    /** Past this, names made for each post count once, so that they do not fill the journal. */
    private const MAX_EXACT_NAMES = 150;

    /** @var array<string, array<int|string, ?array<string, ?string>>> Table → key → the row, or null if none. */
    public array $rows = [];

    /** @var array<int, int[]> Object id → the term_taxonomy_ids that it had. */
    public array $terms = [];

    /** @var array<string, TableJournal> Plugins' tables, by their name without the prefix. */
    public array $tables = [];

    /** @var array<string, true> Cache entries that were stored, as the ledger names them. */
    public array $values = [];

    /** @var array<string, true> Those that were deleted. */
    public array $dropped = [];

    /** @var array<int, string[]> Attachment id → the URLs that its files had. */
    public array $files = [];

    /** @var array<int, true> Posts that were made sticky, or ceased to be. */
    public array $stuck = [];

    /** Whether something changed that any page may show. */
    public bool $everything = false;

    /** @var array<int, array{title: string, action: string}> What that was, where it is known. */
    public array $reasons = [];

    /** @var array<string, string> A name's pattern → the plugin's or theme's file that first wrote it, or ''. */
    public array $writers = [];

    /** @var array<string, array{mixed[], mixed[]}> Each option that holds an array → its first and latest value. */
    public array $arrays = [];

    /** Call this while the write is being made. */
    public function noteWriter(string $name): void
    {
        $this->writers[Names::pattern($name)] ??= Origin::nearestFile();
    }

    /** @param array<int|string, ?array<string, ?string>> $rows The earliest state of each is kept. */
    public function noteRows(string $table, array $rows): void
    {
        $this->rows[$table] ??= [];
        $this->rows[$table] += $rows;
    }

    public function noteValue(string $name): void
    {
        $this->noteWriter(Names::withoutMissing($name));
        $this->values[count($this->values) < self::MAX_EXACT_NAMES ? $name : Names::pattern($name)] = true;
    }

    public function noteDropped(string $name): void
    {
        $this->noteWriter($name);
        $this->dropped[count($this->dropped) < self::MAX_EXACT_NAMES ? $name : Names::pattern($name)] = true;
    }

    public function size(): int
    {
        $sets = [$this->terms, $this->values, $this->dropped, ...array_column($this->tables, 'before')];
        return array_sum(array_map('count', [...$sets, ...array_values($this->rows)]));
    }
}
