<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Journal;

use PurgeSidecar\Ledger\Names;

/** How one blog stood before the writes that have not been reported yet. */
final class Journal
{
    /** @var array<string, array<int|string, ?array<string, ?string>>> Table → key → the row, or null if none. */
    public array $rows = [];

    /** @var array<int, int[]> Object id → the term_taxonomy_ids that it had. */
    public array $terms = [];

    /** @var array<string, true> Tables and cache keys that were written to, as the ledger names them. */
    public array $values = [];

    /** @var array<int, string[]> Attachment id → the URLs that its files had. */
    public array $files = [];

    /** @var array<int, true> Posts that were made sticky, or ceased to be. */
    public array $stuck = [];

    /** Whether something changed that any page may show. */
    public bool $everything = false;

    /** @param array<int|string, ?array<string, ?string>> $rows The earliest state of each is kept. */
    public function noteRows(string $table, array $rows): void
    {
        $this->rows[$table] ??= [];
        $this->rows[$table] += $rows;
    }

    public function noteValue(string $name): void
    {
        // Names made for each post count once, so that they do not fill the journal.
        $this->values[Names::pattern($name)] = true;
    }

    public function size(): int
    {
        return array_sum(array_map('count', $this->rows)) + count($this->terms) + count($this->values);
    }
}
