<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Journal;

use PurgeSidecar\Sql\Database;
use RuntimeException;

/** Reads the rows of a table that is not WordPress's own, in the form in which they are compared. */
final class PluginTable
{
    /** A statement that changes more rows than this is taken to change the whole table. */
    public const MAX_ROWS = 200;
    /** Longer values are compared by their digest. */
    private const MAX_VALUE_BYTES = 1024;

    /** @var string[] In lower case, as all columns are here. */
    public array $primaryKey;
    /** @var array<string, string[]> By name, the primary one included. */
    public array $uniqueKeys = [];
    private string $name;

    /** @throws RuntimeException When it has no primary key, so that its rows cannot be followed. */
    public function __construct(string $name)
    {
        $this->name = $name;
        foreach (Database::query("SHOW KEYS FROM `$name` WHERE Non_unique = 0") as $part) {
            $this->uniqueKeys[$part['Key_name']][] = strtolower((string) $part['Column_name']);
        }
        if (!isset($this->uniqueKeys['PRIMARY'])) {
            throw new RuntimeException('The table has no primary key.');
        }
        $this->primaryKey = $this->uniqueKeys['PRIMARY'];
    }

    /** @return string[] In their order. */
    public function columns(): array
    {
        return array_map('strtolower', array_column(Database::query("SHOW COLUMNS FROM `$this->name`"), 'Field'));
    }

    /**
     * @param string $clauses What follows the table's name in a SELECT.
     * @return array<string, array<string, ?string>> By the condition that selects each.
     * @throws RuntimeException When there are too many.
     */
    public function matching(string $clauses): array
    {
        $found = Database::query("SELECT * FROM `$this->name` $clauses LIMIT " . (self::MAX_ROWS + 1));
        if (count($found) > self::MAX_ROWS) {
            throw new RuntimeException('There are too many rows.');
        }
        $shorten = static fn(?string $value) => strlen("$value") > self::MAX_VALUE_BYTES ? "\0" . md5($value) : $value;
        $rows = [];
        foreach (array_map('array_change_key_case', $found) as $row) {
            $rows[self::conditionOn($this->primaryKey, $row)] = array_map($shorten, $row);
        }
        return $rows;
    }

    /**
     * @param string[] $conditions
     * @return array<string, array<string, ?string>>
     */
    public function meetingAny(array $conditions): array
    {
        $rows = [];
        foreach (array_chunk($conditions, self::MAX_ROWS) as $chunk) {
            $rows += $this->matching('WHERE ' . implode(' OR ', $chunk));
        }
        return $rows;
    }

    /**
     * @param string[] $key
     * @param array<string, ?string> $row
     * @throws RuntimeException When the row lacks one of the key's columns.
     */
    public static function conditionOn(array $key, array $row): string
    {
        if (array_diff($key, array_keys($row))) {
            throw new RuntimeException('The row cannot be told.');
        }
        $equals = static fn(string $column): string => "`$column` = '" . esc_sql((string) $row[$column]) . "'";
        return '(' . implode(' AND ', array_map($equals, $key)) . ')';
    }
}
