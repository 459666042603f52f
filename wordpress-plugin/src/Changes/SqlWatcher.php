<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\Database;
use PurgeSidecar\Tagging\Sql;

/**
 * Sees each write on its way to the database, and enters the rows that it is about to change in the journal. So it
 * makes no difference whether an editor, an importer or a plugin's own SQL makes it, nor which hooks they fire.
 */
final class SqlWatcher
{
    /** A statement that changes more rows than this purges its site. */
    private const MAX_ROWS = 5000;

    private const WRITE = '~^(?:\s|/\*.*?\*/)*(INSERT|REPLACE|UPDATE|DELETE|TRUNCATE)\s+'
        . '(?:(?:LOW_PRIORITY|HIGH_PRIORITY|DELAYED|QUICK|IGNORE|INTO|TABLE|(?:[\w`.*, ]+?\s)?FROM)\s+)*+'
        . '(?:[\w`]+\.)?`?([\w$]+)~is';

    private Batch $batch;

    /** @var ?array{int, string} The blog and table of the INSERT just made, whose ids the next query would erase. */
    private ?array $inserting = null;

    public function __construct(Batch $batch)
    {
        $this->batch = $batch;
        add_filter('query', [$this, 'sent'], PHP_INT_MAX);
    }

    /**
     * @param mixed $statement
     * @return mixed
     */
    public function sent($statement)
    {
        $this->noteInserted();
        if (!Database::$busy && preg_match(self::WRITE, (string) $statement, $match)) {
            Database::aside(fn() => $this->beforeWrite(strtoupper($match[1]), $match[2], (string) $statement));
        }
        return $statement;
    }

    public function noteInserted(): void
    {
        global $wpdb;
        if ($this->inserting) {
            [[$blog, $table], $this->inserting] = [$this->inserting, null];
            [$first, $count] = [(int) $wpdb->insert_id, (int) $wpdb->rows_affected];
            $journal = $this->batch->journal($blog);
            if ($count > self::MAX_ROWS) {
                $journal->everything = true;
            } elseif ($first) {
                $journal->rows[$table] = ($journal->rows[$table] ?? []) + array_fill($first, max($count, 1), null);
            }
        }
    }

    private function beforeWrite(string $verb, string $name, string $statement): void
    {
        [$blog, $table] = Database::splitTableName($name);
        $isContent = $blog !== null && (isset(Rows::TABLES[$table]) || $table === 'term_relationships');
        $value = $blog === null ? "table:other:$table" : "table:$table";
        if (!$isContent && Visibility::isBookkeeping($value)) {
            return;
        }
        if ($this->batch->isFull()) {
            $this->batch->report();
        }
        do_action('purge_sidecar_writing');
        $blog = $blog === null || in_array($table, ['users', 'usermeta'], true) ? get_current_blog_id() : $blog;
        try {
            if ($isContent) {
                Database::inBlog($blog, fn() => $this->beforeContentWrite($verb, $table, $statement));
            } elseif ($table === 'options') {
                $this->beforeOptionWrite($blog, $verb, $statement);
            } else {
                $this->batch->journal($blog)->values[$value] = Values::UNKNOWN;
            }
        } catch (\RuntimeException $unreadable) {
            $this->batch->journal($blog)->everything = true;
        }
    }

    private function beforeContentWrite(string $verb, string $table, string $statement): void
    {
        $journal = $this->batch->journal();
        $sql = new Sql($statement);
        if ($table === 'term_relationships') {
            $unseen = array_diff($this->objectsOf($verb, $sql), array_keys($journal->terms));
            $journal->terms += Rows::termsOf($unseen);
        } elseif ($verb === 'INSERT' && !stripos($sql->shape, ' ON DUPLICATE KEY ')) {
            $this->inserting = [get_current_blog_id(), $table];
        } elseif (!self::isKnown($journal, $table, $sql)) {
            $rows = self::withinLimit(Rows::matching($table, self::selection($sql)));
            $journal->rows[$table] = ($journal->rows[$table] ?? []) + $rows;
        }
    }

    /** WordPress's own functions are watched by their hooks, which tell the old value; this is for other code. */
    private function beforeOptionWrite(int $blog, string $verb, string $statement): void
    {
        foreach ($verb === 'INSERT' ? [] : (new Sql($statement))->valuesOf('option_name') ?? [] as $name) {
            if (!Visibility::isBookkeeping($name)) {
                $this->batch->journal($blog)->values += [$name => Values::UNKNOWN];
            }
        }
    }

    /** @return int[] The objects whose terms a statement changes. */
    private function objectsOf(string $verb, Sql $sql): array
    {
        global $wpdb;
        if ($verb === 'UPDATE' || $verb === 'DELETE') {
            $rows = Database::query("SELECT DISTINCT object_id FROM $wpdb->term_relationships " . self::selection($sql));
            return array_map('intval', array_column(self::withinLimit($rows), 'object_id'));
        }
        if (!preg_match('/^[^(]*\( ?object_id\b[^)]*\) ?VALUES?(.*)/i', $sql->shape, $match)) {
            throw new \RuntimeException('The objects are not listed.');
        }
        preg_match_all("/\( ?('\d+'|\d+)/", $match[1], $firsts);
        return array_unique(array_map('intval', $sql->valuesIn(implode(' ', $firsts[1]))));
    }

    private static function isKnown(Journal $journal, string $table, Sql $sql): bool
    {
        return preg_match('/ WHERE ' . Rows::TABLES[$table][0] . ' = (\d+)$/', $sql->shape, $match)
            && stripos($sql->shape, 'SELECT') === false
            && array_key_exists((int) $match[1], $journal->rows[$table] ?? []);
    }

    /** The clauses that select the rows of an UPDATE or DELETE on one table. */
    private static function selection(Sql $sql): string
    {
        $single = '/^(?:UPDATE (?:IGNORE )?\S+((?: AS)? \w+)? SET |DELETE FROM \S+(?: WHERE | ORDER BY | LIMIT |$))/i';
        if (!preg_match($single, $sql->shape, $match)) {
            throw new \RuntimeException('The rows cannot be told.');
        }
        $where = $sql->restore($sql->where()) ?: '1 = 1';
        return ($match[1] ?? '') . " WHERE $where LIMIT " . (self::MAX_ROWS + 1);
    }

    /**
     * @param array<int, array<string, ?string>> $rows
     * @return array<int, array<string, ?string>>
     */
    private static function withinLimit(array $rows): array
    {
        if (count($rows) > self::MAX_ROWS) {
            throw new \RuntimeException('There are too many rows.');
        }
        return $rows;
    }
}
