<?php

declare(strict_types=1);

namespace PurgeSidecar\Sql;

use RuntimeException;

/** One SELECT of a statement, without its subqueries. What limits one block says nothing of another. */
final class SelectBlock
{
    private const SUBQUERY = '/\((?= ?SELECT\b)((?:[^()]++|(\((?:[^()]++|(?2))*+\)))*+)\)/i';
    private const EQUALITY = "/^(?:(\w+)\.)?(\w+) ?(?|= ?('\d+'|\d+)|\bIN ?(\([\d', ]+\)))$/i";
    /** In backticks, which the shape has lost, these could be columns too. Whoever compares rows counts them as used. */
    public const KEYWORDS = [
        'all', 'and', 'as', 'asc', 'between', 'by', 'case', 'desc', 'distinct', 'else', 'exists', 'from', 'group',
        'having', 'in', 'inner', 'is', 'join', 'left', 'like', 'limit', 'not', 'null', 'on', 'or', 'order', 'outer',
        'select', 'sql_calc_found_rows', 'then', 'union', 'using', 'when', 'where',
    ];

    /** In its shape, each subquery is `(SUBQUERY0)`, with its index. */
    public Statement $sql;
    /** The whole statement. */
    public Statement $whole;
    /** @var self[] */
    public array $subqueries = [];

    public static function outermost(Statement $whole): self
    {
        return new self($whole, $whole->shape);
    }

    private function __construct(Statement $whole, string $shape)
    {
        $this->whole = $whole;
        $setAside = function (array $match) use ($whole): string {
            return '(SUBQUERY' . (array_push($this->subqueries, new self($whole, $match[1])) - 1) . ')';
        };
        $own = preg_replace_callback(self::SUBQUERY, $setAside, $shape);
        if ($own === null) {
            throw new RuntimeException('The statement cannot be read.');
        }
        $this->sql = $own === $whole->shape ? $whole : $whole->part($own);
    }

    /** @return string[] With their prefix. */
    public function tables(): array
    {
        global $wpdb;
        $shape = $this->sql->shape;
        preg_match_all('/\b(?:FROM|(?:STRAIGHT_)?JOIN) ((?:[\w.$]+(?: (?:AS )?\w+)? ?, ?)*[\w.$]+)/i', $shape, $lists);
        $listed = preg_replace('/^\s*(?:\S+\.)?(\S+).*/', '$1', explode(',', implode(',', $lists[1])));
        // WordPress's prefix gives a table away wherever else it stands.
        $prefix = preg_quote($wpdb->base_prefix ?: '-', '/');
        preg_match_all("/(?<=[ ,(])(?<! AS )$prefix\w++(?![.(])/i", $shape, $others);
        return array_values(array_filter(array_unique([...$listed, ...$others[0]])));
    }

    public function reads(string $table): bool
    {
        return $this->sql->timesRead($table) > 0;
    }

    public function mentions(string $word): bool
    {
        return preg_match("/\b$word\b/i", $this->whole->shape) === 1;
    }

    /**
     * @param bool $isUnambiguous Whether a column that is given without its table must be this table's.
     * @return array<string, string[]> Column, in lower case → the values of which each row that counts has one.
     */
    public function equalities(string $table, bool $isUnambiguous = false): array
    {
        if ($this->sql->timesRead($table) !== 1) {
            return [];
        }
        $names = $this->namesOf($table);
        if ($isUnambiguous || count($this->tables()) === 1) {
            $names[] = '';
        }
        $equalities = [];
        foreach ([...$this->sql->conditions(), ...$this->joinConditions()] as $condition) {
            $equalities += $this->equality($condition, $names);
        }
        return $equalities;
    }

    /** @return string[] In lower case, every word that may be a column of the table, and `*` if it selects them all. */
    public function columns(string $table): array
    {
        $own = '(?:' . implode('|', array_map('preg_quote', $this->namesOf($table))) . ')\.';
        $isReadOnce = $this->sql->timesRead($table) === 1;
        $star = $isReadOnce ? "(?:$own)?" : '(?:\w+\.)?';
        $selectsAll = preg_match("/(?:SELECT|DISTINCT|ALL|SQL_\w+|,) ?$star\*|\bNATURAL\b/i", $this->sql->shape);
        // A subquery can use the columns of the blocks around it.
        $shape = preg_replace($isReadOnce ? "/\b$own/i" : '/\b\w+\./', '', $this->whole->shape);
        preg_match_all('/(?<![\w.\'$])[\w$]++(?![.(])/', strtolower((string) $shape), $words);
        $columns = array_diff(preg_grep('/^\d+$/', $words[0], PREG_GREP_INVERT), self::KEYWORDS, $this->tables());
        $columns = array_unique($selectsAll ? ['*', ...array_values($columns)] : $columns);
        sort($columns, SORT_STRING);
        return $columns;
    }

    /** @return string[] The table's name and its alias. */
    private function namesOf(string $table): array
    {
        preg_match('/\b' . preg_quote($table, '/') . '\b(?: AS)? (\w+)/i', $this->sql->shape, $alias);
        return [$table, ...array_slice($alias, 1)];
    }

    /** @return string[] Those of inner joins, which every row meets, as it does those of WHERE. */
    private function joinConditions(): array
    {
        $outline = Statement::hideBrackets($this->sql->shape);
        $end = '(?= (?:INNER|LEFT|CROSS|STRAIGHT_JOIN|JOIN|WHERE|GROUP|HAVING|ORDER|LIMIT)\b|,|$)';
        preg_match_all("/(?<!LEFT|OUTER) JOIN \S+(?: AS)?(?: \w+)? ON (.+?)$end/i", $outline, $on, PREG_OFFSET_CAPTURE);
        $conditions = [];
        foreach (preg_match('/ (RIGHT|UNION) /i', $outline) ? [] : $on[1] as [$text, $at]) {
            array_push($conditions, ...Statement::split(substr($this->sql->shape, $at, strlen($text)), 'AND'));
        }
        return $conditions;
    }

    /**
     * @param string[] $names What may stand before the column.
     * @return array<string, string[]> Empty unless the condition only lists the values of one column.
     */
    private function equality(string $condition, array $names): array
    {
        $found = [];
        foreach (Statement::split($condition, 'OR') as $branch) {
            if (!preg_match(self::EQUALITY, $branch, $match) || !in_array($match[1], $names, true)) {
                return [];
            }
            $column = strtolower($match[2]);
            $found[$column] = [...$found[$column] ?? [], ...$this->sql->valuesIn($match[3])];
        }
        return count($found) === 1 && !is_int(key($found)) ? $found : [];
    }
}
