<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

/** What integrations and the owner have said about names. Those are in docs/tags.md, and `*` stands for any text. */
final class Rules
{
    /** As preg_quote() leaves them. In a name from Names::pattern(), `#` stands for a number or a digest. */
    private const WILDCARDS = ['\*' => '.*', '\#' => '(?:\#|[0-9a-f]{12,}|\d+|[^!-~]+)'];

    private static self $current;

    /** @var array<string, string> Rule → the names that it holds for, as the alternatives of a regular expression. */
    private array $names = [];
    /** @var array<string, string[]> */
    private array $ignoredKeys = [];
    /** @var string[] */
    private array $ignoredSql = [];
    /** @var array<string, string> */
    private array $postColumns = [];
    /** @var array<string, true> */
    private array $countlessCallers = [];

    public static function current(): self
    {
        return self::$current ??= new self();
    }

    /** Pages read these, but show nothing that depends on them. A change to one purges nothing. */
    public function ignore(string ...$names): void
    {
        $this->add('ignored', $names);
    }

    /** The same for some keys of an option that holds an array. */
    public function ignoreKeys(string $option, string ...$keys): void
    {
        $this->ignoredKeys[$option] = [...$this->ignoredKeys[$option] ?? [], ...$keys];
    }

    /** The same for a part of a query, or a whole one. Queries are read without what the regular expression matches. */
    public function ignoreSql(string $pattern): void
    {
        $this->ignoredSql[] = $pattern;
    }

    /**
     * These transients or cache entries only save a little work, and their plugin empties them too seldom or too often.
     * A cacheable render is told that they are missing, so it reads the source, and depends on that instead.
     */
    public function recompute(string ...$names): void
    {
        $this->add('recomputed', $names);
    }

    /**
     * These meta keys, columns or taxonomies of a post come along with the rest, as in `SELECT *`, but are not shown
     * then. Only a page that asks for one by name depends on it.
     */
    public function showOnlyByName(string ...$names): void
    {
        $this->add('byName', $names);
    }

    /** Each row of the table is about the post whose id is in the column, and counts only while that is published. */
    public function tieRowsToPosts(string $table, string $column): void
    {
        $this->postColumns[$table] = $column;
    }

    /** These functions, or `Class::method`s, load terms and leave their counts unused. Every new post changes those. */
    public function useNoTermCounts(string ...$callers): void
    {
        $this->countlessCallers += array_fill_keys($callers, true);
    }

    /** @return array<string, true> */
    public function countlessCallers(): array
    {
        return $this->countlessCallers;
    }

    public function isIgnored(string $name): bool
    {
        return $this->holds('ignored', $name);
    }

    public function isRecomputed(string $name): bool
    {
        return $this->holds('recomputed', $name);
    }

    public function recomputesTransients(): bool
    {
        return strpos($this->names['recomputed'] ?? '', '|_transient_') !== false;
    }

    public function isShownOnlyByName(string $name): bool
    {
        return $this->holds('byName', $name);
    }

    /** @return array<string, string[]> By option. */
    public function ignoredKeys(): array
    {
        return $this->ignoredKeys;
    }

    public function withoutIgnoredSql(string $statement): string
    {
        return preg_replace($this->ignoredSql, '', $statement) ?? $statement;
    }

    public function postColumnOf(string $table): ?string
    {
        return $this->postColumns[$table] ?? null;
    }

    /** @param string[] $names */
    private function add(string $rule, array $names): void
    {
        foreach ($names as $name) {
            $this->names[$rule] ??= '(?!)';
            $this->names[$rule] .= '|' . strtr(preg_quote($name, '/'), self::WILDCARDS);
        }
    }

    private function holds(string $rule, string $name): bool
    {
        return isset($this->names[$rule]) && preg_match("/^(?:{$this->names[$rule]})$/", $name);
    }
}
