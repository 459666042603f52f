<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

/** How one blog stood before the writes that have not been reported yet. */
final class Journal
{
    /** @var array<string, array<int, ?array<string, ?string>>> Table → key → the row, or null if there was none. */
    public array $rows = [];

    /** @var array<int, int[]> Object id → the term_taxonomy_ids that it had. */
    public array $terms = [];

    /** @var array<string, mixed> Option, transient, table or cache key → its value, or Values::UNKNOWN. */
    public array $values = [];

    /** @var array<int, string[]> Attachment id → the URLs that its files had. */
    public array $files = [];

    /** @var array<int, true> Posts that were made sticky, or ceased to be. */
    public array $stuck = [];

    /** Whether something changed that any page may show. */
    public bool $everything = false;

    public function size(): int
    {
        return array_sum(array_map('count', $this->rows)) + count($this->terms) + count($this->values);
    }
}
