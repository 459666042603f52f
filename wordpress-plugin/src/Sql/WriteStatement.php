<?php

declare(strict_types=1);

namespace PurgeSidecar\Sql;

/** A statement that changes rows, and what it says of which. */
final class WriteStatement
{
    private const START = '~^(?:\s|' . Statement::COMMENT . ')*+(INSERT|REPLACE|UPDATE|DELETE|TRUNCATE)\s+'
        . '(?:(?:LOW_PRIORITY|HIGH_PRIORITY|DELAYED|QUICK|IGNORE|INTO|TABLE|(?:[\w`.*, ]+?\s)?FROM)\s+)*+'
        . '(?:[\w`]+\.)?`?([\w$]+)~is';

    private const ON_ONE_TABLE = '/^(?:UPDATE (?:IGNORE )?\S+((?: AS)? \w+)? SET '
        . '|DELETE FROM \S+(?: WHERE | ORDER BY | LIMIT |$))/i';

    public int $blog;

    /** Without the prefix. */
    public string $table;
    public string $fullName;

    private string $verb;
    private string $statement;
    private ?Statement $sql = null;

    public static function from(string $statement): ?self
    {
        if (!preg_match(self::START, $statement, $match)) {
            return null;
        }
        $write = new self();
        [$write->statement, $write->verb, $write->fullName] = [$statement, strtoupper($match[1]), $match[2]];
        [$write->blog, $write->table] = Database::splitTableName($match[2]);
        return $write;
    }

    /** A statement that may replace a row does so only if it gives the row's key. */
    public function onlyAdds(string $key): bool
    {
        return $this->adds() && (!$this->mayReplace() || !preg_match("/\b$key\b/", $this->sql()->shape));
    }

    public function adds(): bool
    {
        return $this->verb === 'INSERT' || $this->verb === 'REPLACE';
    }

    public function mayReplace(): bool
    {
        return $this->verb === 'REPLACE' || stripos($this->sql()->shape, ' ON DUPLICATE KEY ');
    }

    /**
     * @param callable(): string[] $tableColumns In their order, for a statement that names none.
     * @return ?array<int, array<string, string>> Each row's plain values, by column in lower case.
     */
    public function addedRows(callable $tableColumns): ?array
    {
        $sql = $this->sql();
        $parts = '/^[^(]*?(?:\(([^()]*)\) ?| )VALUES? ?(\(.*?)(?: ON DUPLICATE KEY .*)?$/i';
        if (!preg_match($parts, $sql->shape, $match) || stripos($match[2], 'SELECT') !== false) {
            return null;
        }
        $columns = $match[1] === '' ? $tableColumns() : array_map('trim', explode(',', strtolower($match[1])));
        preg_match_all('/\(((?:[^()]++|(?R))*+)\)/', $match[2], $lists);
        $rows = [];
        foreach ($lists[1] as $list) {
            $values = array_map('trim', explode(',', Statement::hideBrackets($list)));
            if (count($values) !== count($columns)) {
                return null;
            }
            $plain = preg_grep("/^('\d+'|-?\d+)$/", array_combine($columns, $values));
            $rows[] = array_map(static fn(string $value): string => $sql->valuesIn($value)[0], $plain);
        }
        return $rows;
    }

    /** Whether an UPDATE gives a column a value that it may not have had. */
    public function changes(string $column): bool
    {
        $sql = $this->sql();
        if (!preg_match("/ SET (?:(?! WHERE ).)*?\b$column ?= ?(.*?)(?:,| WHERE |$)/i", $sql->shape, $match)) {
            return false;
        }
        return !preg_match("/^('\d+'|\d+)$/", $match[1]) || $sql->valuesIn($match[1]) !== $this->valuesOf($column);
    }

    /** @return ?string[] The only values that a column has in the rows concerned, if the statement lists them. */
    public function valuesOf(string $column): ?array
    {
        $sql = $this->sql();
        if ($this->verb === 'UPDATE' || $this->verb === 'DELETE') {
            return preg_match("/^$column = ('\d+'|\d+)$/", $sql->where(), $match) ? $sql->valuesIn($match[1]) : null;
        }
        if (!preg_match("/^[^(]*\(([^)]*?)\b$column\b[^)]*\) ?VALUES?(.*)/i", $sql->shape, $match)) {
            return $this->assigned($column) ?: null;
        }
        $earlier = substr_count($match[1], ',');
        preg_match_all("/\((?:(?:[^(),]|\([^()]*\))*,){{$earlier}} ?('\d+'|\d+)/", $match[2], $values);
        return array_values(array_unique($sql->valuesIn(implode(' ', $values[1])))) ?: null;
    }

    /** @return string[] The value that the statement's SET gives a column, if it does. */
    public function assigned(string $column): array
    {
        $isSet = preg_match("/ SET (?:(?! WHERE ).)*?\b$column ?= ?('\d+'|\d+)/i", $this->sql()->shape, $match);
        return $isSet ? $this->sql()->valuesIn($match[1]) : [];
    }

    /** @return string[] How the names start that a DELETE sweeps away with LIKE. */
    public function sweeps(string $column): array
    {
        if (!$this->deletes()) {
            return [];
        }
        $sql = $this->sql();
        preg_match_all("/\b$column LIKE \(? ?('\d+')/i", $sql->shape, $patterns);
        $start = static fn(string $like): string => stripslashes(explode('%', ltrim($like, '%'))[0]);
        return array_map($start, $sql->valuesIn(implode(' ', $patterns[1])));
    }

    public function deletes(): bool
    {
        return $this->verb === 'DELETE';
    }

    /** @return ?string What follows the table's name in a SELECT of the same rows, if they can be told. */
    public function selection(): ?string
    {
        $sql = $this->sql();
        if (!preg_match(self::ON_ONE_TABLE, $sql->shape, $match)) {
            return null;
        }
        $alias = $match[1] ?? '';
        return "$alias WHERE " . ($sql->restore($sql->where()) ?: '1 = 1');
    }

    private function sql(): Statement
    {
        return $this->sql ??= new Statement($this->statement);
    }
}
