<?php

declare(strict_types=1);

namespace PurgeSidecar\Sql;

use RuntimeException;

/** Just enough of a statement's shape to tell what it reads or writes. */
final class Statement
{
    /** For a pattern between `~` with the `s` flag. */
    public const COMMENT = '/\*.*?\*/|(?:--\s|#)[^\n]*';

    private const READ = '~^(?:[\s(]|' . self::COMMENT . ')*+(?:SELECT|WITH)\b~is';

    private const STRING = '\'(?:[^\'\\\\]++|\\\\.|\'\')*+\'|"(?:[^"\\\\]++|\\\\.|"")*+"';
    private const STRING_OR_COMMENT = '~(' . self::STRING . ')|' . self::COMMENT . '~s';

    /** In a shape: a column, or its year or month, compared with a value or a list of them. */
    private const TEST = '(?:(?:YEAR|MONTH)\( ?[\w.]+ ?\)|[\w.]+) ?'
        . "(?:(?:[<>!]?=|[<>]) ?(?:'\d+'|\d+)|\b(?:NOT )?IN ?\([\d', ]+\))";
    /** Most statements only join such tests by AND, and then their brackets change nothing. */
    private const ONLY_TESTS = '/^SELECT (?:SQL_CALC_FOUND_ROWS )?[\w.*]+ FROM \w+'
        . '(?: (?:LEFT |INNER )?JOIN \w+ ON \([\w.]+ = [\w.]+\))*'
        . ' WHERE ([( ]*' . self::TEST . '[) ]*(?: AND [( ]*' . self::TEST . '[) ]*)*)'
        . '(?: (?:GROUP BY|ORDER BY|LIMIT) (?!.*UNION)|$)/i';

    /** The statement without comments, backticks or extra spaces, each string replaced by its index, as in `'3'`. */
    public string $shape;

    /** @var string[] With their quotes. */
    private array $literals = [];

    /** @var ?string[] */
    private ?array $conditions = null;

    /** @throws RuntimeException When the statement is beyond PHP's limits for regular expressions. */
    public function __construct(string $statement)
    {
        $shape = preg_replace_callback(self::STRING_OR_COMMENT, function (array $match): string {
            return isset($match[1]) ? "'" . (array_push($this->literals, $match[1]) - 1) . "'" : ' ';
        }, $statement);
        if ($shape === null) {
            throw new RuntimeException('The statement cannot be read.');
        }
        $this->shape = trim((string) preg_replace('/\s+/', ' ', str_replace('`', '', $shape)), ' ;');
    }

    public static function isRead(string $statement): bool
    {
        return preg_match(self::READ, $statement) === 1;
    }

    /** A part of the shape, as a statement of its own. */
    public function part(string $shape): self
    {
        $part = clone $this;
        [$part->shape, $part->conditions] = [trim($shape), null];
        return $part;
    }

    /** The statement without its values, which may be personal or secret. */
    public function outline(): string
    {
        return (string) preg_replace("/'\d+'|\b\d+\b/", '?', $this->shape);
    }

    /** A part of the shape, as SQL again. */
    public function restore(string $part): string
    {
        return (string) preg_replace_callback("/'(\d+)'/", fn(array $at): string => $this->literals[$at[1]], $part);
    }

    /** @return string[] The numbers and strings in a list of them, as it stands in the shape. */
    public function valuesIn(string $list): array
    {
        $values = [];
        foreach (preg_split('/[(), ]+/', $list, -1, PREG_SPLIT_NO_EMPTY) as $value) {
            $values[] = $value[0] === "'" ? stripslashes(substr($this->literals[trim($value, "'")], 1, -1)) : $value;
        }
        return $values;
    }

    /** @return ?string[] The values that a column is said to equal, or null if it is also tested in another way. */
    public function valuesOf(string $column): ?array
    {
        $listed = preg_match_all("/\b$column ?(?:= ?|IN ?(?=\())('\d+'|\d+|\([\d', ]+\))/i", $this->shape, $matches);
        $isAll = $listed && $listed === $this->timesTested($column);
        return $isAll ? array_unique($this->valuesIn(implode(' ', $matches[1]))) : null;
    }

    /** @return ?string[] How a column's values must start, if all its tests are `=`, `IN` or `LIKE`. */
    public function startsOf(string $column): ?array
    {
        $pattern = "/\b$column ?(?:= ?|LIKE ?|IN ?(?=\())('\d+'|\([\d', ]+\))/i";
        if (preg_match_all($pattern, $this->shape, $tests) !== $this->timesTested($column)) {
            return null;
        }
        $start = static fn(string $like): string => stripslashes(explode('%', $like)[0]);
        return array_map($start, $this->valuesIn(implode(' ', $tests[1]))) ?: null;
    }

    /** How often a table is read: more than once in a subquery or a join to itself. */
    public function timesRead(string $table): int
    {
        return (int) preg_match_all("/\b$table\b(?!\.)/i", $this->shape);
    }

    /** Whether no row can pass the outermost WHERE without a test of this column. */
    public function restricts(string $column): bool
    {
        return self::anyTests($this->conditions(), $column);
    }

    /** @return string[] The conditions of the outermost WHERE that every row meets. */
    public function conditions(): array
    {
        if ($this->conditions === null && preg_match(self::ONLY_TESTS, $this->shape, $where)) {
            preg_match_all('/' . self::TEST . '/i', $where[1], $tests);
            $this->conditions = $tests[0];
        }
        return $this->conditions ??= self::split($this->where(), 'AND');
    }

    /** The outermost WHERE's condition, as a part of the shape; empty if there is none. */
    public function where(): string
    {
        $outline = self::hideBrackets($this->shape);
        $where = '/^(.*? WHERE )(.*?)(?: GROUP BY | HAVING | ORDER BY | LIMIT |$)/i';
        if (stripos($outline, ' UNION ') || !preg_match($where, $outline, $match)) {
            return '';
        }
        return substr($this->shape, strlen($match[1]), strlen($match[2]));
    }

    private function timesTested(string $column): int
    {
        return (int) preg_match_all("/\b$column ?(?:[=<>!]|(?:NOT|IN|R?LIKE|REGEXP|BETWEEN)\b)/i", $this->shape);
    }

    /** @param string[] $conditions */
    private static function anyTests(array $conditions, string $column): bool
    {
        foreach (preg_grep("/\b$column\b/i", $conditions) ?: [] as $condition) {
            $branches = self::split($condition, 'OR');
            $open = static fn(string $branch): bool => !self::anyTests(self::split($branch, 'AND'), $column);
            if (count($branches) > 1 ? !array_filter($branches, $open) : !preg_match('/\bNOT\b/i', $condition)) {
                return true;
            }
        }
        return false;
    }

    /** @return string[] The operands of a condition's outermost AND, or OR. */
    public static function split(string $condition, string $operator): array
    {
        $condition = trim($condition);
        if (strpos($condition, '(') !== 0 && stripos($condition, $operator) === false) {
            return [$condition];
        }
        $outline = self::hideBrackets($condition);
        if (preg_match('/^\(_*\)$/', $outline)) {
            return self::split(substr($condition, 1, -1), $operator);
        }
        $parts = (array) preg_split("/\b$operator\b/i", $outline, -1, PREG_SPLIT_OFFSET_CAPTURE);
        $looser = $operator === 'AND' ? 'X?OR|SELECT|CASE' : 'SELECT|CASE';
        if (count($parts) === 1 || preg_match("/\b($looser)\b|\|\|/i", $outline)) {
            return [$condition];
        }
        $conditions = [];
        foreach ($parts as [$part, $at]) {
            array_push($conditions, ...self::split(substr($condition, $at, strlen($part)), $operator));
        }
        return $conditions;
    }

    /** Blanks what is inside brackets, keeping every position. */
    public static function hideBrackets(string $text): string
    {
        return (string) preg_replace_callback(
            '/\((?:[^()]++|(?R))*+\)/',
            static fn(array $match): string => '(' . str_repeat('_', strlen($match[0]) - 2) . ')',
            $text
        );
    }
}
