<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

use PurgeSidecar\Sql\SelectBlock;

/**
 * How a query reads a table: the columns by whose values it selects rows, and those that it uses. A page depends on
 * one name for each set of values, and a write changes the names of the rows whose used columns differ.
 */
final class RowShape
{
    /** Past this many sets of values, a query is taken to select by fewer columns. */
    private const MAX_KEYS = 24;

    /** @var string[] */
    private array $keys;
    /** @var string[] */
    private array $columns;
    private string $name;

    /** @param string $name `rows:{table}:{key columns}:{used columns}` */
    public function __construct(string $name)
    {
        [$columns, $keys] = array_reverse(explode(':', $name));
        $this->name = $name;
        $this->keys = array_filter(explode(',', $keys));
        $this->columns = [...explode(',', $columns), ...SelectBlock::KEYWORDS];
    }

    /** How the names of all of a table's shapes start. */
    public static function start(string $table): string
    {
        return Names::pattern("rows:$table:");
    }

    /**
     * @param array<string, string[]> $equalities Column → the values of which each selected row has one.
     * @param string[] $columns Those that the query names, and `*` if it selects them all.
     * @return array{string, string[]} The shape's name, and the names of the rows, if it selects by any column.
     */
    public static function ofQuery(string $table, array $equalities, array $columns): array
    {
        ksort($equalities);
        [$keys, $rows] = [[], ['']];
        foreach ($equalities as $column => $values) {
            $values = array_unique(array_map([self::class, 'comparable'], $values));
            $isUsable = !in_array(null, $values, true) && Names::pattern($column) === $column;
            if ($isUsable && count($rows) * count($values) <= self::MAX_KEYS) {
                $keys[] = $column;
                $with = static fn(string $value): array => array_map(static fn($row) => "$row=$value", $rows);
                $rows = array_merge(...array_map($with, array_values($values)));
            }
        }
        $used = implode(',', Names::patterns($columns));
        $shape = self::start($table) . implode(',', $keys) . ":$used";
        return [$shape, $keys ? preg_filter('/^/', addcslashes($shape, '\\$'), $rows) : []];
    }

    /**
     * @param array<int, array<string, ?string>> $before Rows, with their columns in lower case.
     * @param array<int, array<string, ?string>> $after The same rows as they are now, and any new ones.
     * @return string[] The names that changed. The shape's own stands for all of its rows.
     */
    public function changedNames(string $table, array $before, array $after): array
    {
        $columns = array_keys($before[0] ?? $after[0] ?? []);
        $used = array_flip(array_filter($columns, fn($column): bool => $this->uses($table, (string) $column)));
        [$was, $is] = [$this->contents($before, $used), $this->contents($after, $used)];
        $differs = static fn(string $name): bool => ($was[$name] ?? null) !== ($is[$name] ?? null);
        return array_values(array_filter(array_keys($was + $is), $differs));
    }

    private function uses(string $table, string $column): bool
    {
        $name = "table:$table.$column";
        $isAmongAll = in_array(Names::ALL, $this->columns, true) && !Rules::current()->isShownOnlyByName($name);
        return ($isAmongAll || in_array(Names::pattern($column), $this->columns, true)) && !Bookkeeping::covers($name);
    }

    /**
     * @param array<int, array<string, ?string>> $rows
     * @param array<string, int> $used By column.
     * @return array<string, string[]> Name → what a query could see of the rows that have it.
     */
    private function contents(array $rows, array $used): array
    {
        $contents = [];
        foreach ($rows as $row) {
            if ($name = $this->nameOf($row)) {
                $contents[$name][] = serialize(array_intersect_key($row, $used));
            }
        }
        foreach (array_keys($contents) as $name) {
            sort($contents[$name]);
        }
        return $contents;
    }

    /**
     * @param array<string, ?string> $row
     * @return ?string Null if no query of this shape can select it.
     */
    private function nameOf(array $row): ?string
    {
        $name = $this->name;
        foreach ($this->keys as $column) {
            if (array_key_exists($column, $row) && $row[$column] === null) {
                return null;
            }
            $value = isset($row[$column]) ? self::comparable($row[$column]) : null;
            if ($value === null) {
                return $this->name;
            }
            $name .= "=$value";
        }
        return $name;
    }

    /** @return ?string The same for all values that the database may find equal, or null if only it could tell. */
    private static function comparable(string $value): ?string
    {
        if (preg_match('/[^ -~]|[{\'"\\\\]/', $value)) {
            return null;
        }
        $value = strtolower(rtrim($value, ' '));
        if ($value === '' || is_numeric($value)) {
            return (string) (float) $value;
        }
        // A date can be written in many ways.
        return preg_match('/^\d{4}-\d\d?-\d/', $value) ? substr($value, 0, 4) : $value;
    }
}
