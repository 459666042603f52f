<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Watchers;

use PurgeSidecar\Changes\Journal\PluginTable;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Changes\Journal\TableJournal;
use PurgeSidecar\Changes\Pending\PendingChanges;
use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\RowShape;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\WriteStatement;
use RuntimeException;

/**
 * Sees each write on its way to the database, and enters the rows that it is about to change in the journal. So it
 * makes no difference whether an editor, an importer or a plugin's own SQL makes it, nor which hooks they fire.
 */
final class SqlWatcher
{
    private PendingChanges $pending;
    private CacheWatcher $caches;

    /** The INSERT just made, whose ids the next query would erase. */
    private ?WriteStatement $insert = null;
    private TableJournal $insertedInto;
    /** @var array<int, Ledger> By blog. Asked which tables are read by rows; an old answer costs only precision. */
    private array $ledgers = [];

    public function __construct(PendingChanges $pending, CacheWatcher $caches)
    {
        $this->pending = $pending;
        $this->caches = $caches;
    }

    public function register(): void
    {
        add_filter('query', [$this, 'sent'], PHP_INT_MAX);
        add_action('updated_option', fn($name, $old, $new) => $this->noteArray((string) $name, $old, $new), 10, 3);
    }

    /**
     * @param mixed $statement
     * @return mixed
     */
    public function sent($statement)
    {
        if ($this->insert) {
            $this->noteInserted();
        }
        $write = Database::$busy ? null : WriteStatement::from((string) $statement);
        if ($write && !Bookkeeping::covers("table:$write->table")) {
            $this->caches->start();
            $adds = Database::aside(fn(): bool => Database::inBlog($write->blog, fn(): bool => $this->before($write)));
            $this->insert = $adds ? $write : null;
        }
        return $statement;
    }

    public function noteInserted(): void
    {
        global $wpdb;
        [$write, $this->insert] = [$this->insert, null];
        // A second $wpdb->insert() has zeroed insert_id by now, but the connection still has it.
        $first = $write && !$wpdb->last_error ? (int) ($wpdb->insert_id ?: $wpdb->dbh->insert_id ?? 0) : 0;
        if ($write && !isset(Rows::TABLES[$write->table])) {
            $affected = $wpdb->last_error ? 0 : (int) $wpdb->rows_affected;
            $this->insertedInto->noteInserted($first, $affected);
        } elseif ($first) {
            $count = max((int) $wpdb->rows_affected, 1);
            $journal = $this->pending->journal($write->blog);
            if ($count > Rows::MAX_ROWS) {
                $journal->everything = true;
            } else {
                $journal->noteRows($write->table, array_fill($first, $count, null));
            }
        }
    }

    /** @return bool Whether the write adds rows, whose ids are known only afterwards. */
    private function before(WriteStatement $write): bool
    {
        $this->pending->makeRoom();
        do_action('purge_sidecar_between_writes');
        try {
            if (!isset(Rows::TABLES[$write->table])) {
                return $this->beforePluginTable($write);
            } elseif ($write->table === 'options') {
                $this->beforeOptions($write);
            } elseif ($write->table === 'term_relationships') {
                $this->beforeRelationships($write);
            } else {
                return $this->beforeContent($write);
            }
        } catch (RuntimeException $unreadable) {
            // Options are deleted by a join only to clear out transients that have expired.
            if ($write->table !== 'options' || !$write->deletes()) {
                $this->pending->journal()->everything = true;
            }
        }
        return false;
    }

    private function beforePluginTable(WriteStatement $write): bool
    {
        $journal = $this->pending->journal();
        $journal->noteWriter("table:$write->table");
        $this->insertedInto = $journal->tables[$write->table] ??= new TableJournal($this->tableToFollow($write));
        return $this->insertedInto->noteWrite($write);
    }

    /** @return ?PluginTable Null if no page reads the table by rows, or if they cannot be followed. */
    private function tableToFollow(WriteStatement $write): ?PluginTable
    {
        $ledger = $this->ledgers[$write->blog] ??= new Ledger();
        try {
            $isRead = $ledger->interestsStartingWith(RowShape::start($write->table));
            return $isRead ? new PluginTable($write->fullName) : null;
        } catch (RuntimeException $unreadable) {
            return null;
        }
    }

    private function beforeContent(WriteStatement $write): bool
    {
        $journal = $this->pending->journal();
        $journal->noteWriter("table:$write->table");
        [$key] = Rows::TABLES[$write->table];
        if ($write->onlyAdds($key)) {
            $this->noteMetaWriter($write, $write->table === 'postmeta' ? $write->valuesOf('meta_key') ?? [] : []);
            return true;
        }
        $ids = $write->valuesOf($key);
        if ($ids) {
            $this->noteKeys($write->table, $ids);
        } else {
            $rows = Rows::affectedBy($write);
            $journal->noteRows($write->table, $rows);
            $this->noteMetaWriter($write, array_column($rows, 'meta_key'));
        }
        return false;
    }

    /** @param array<int, ?string> $metaKeys */
    private function noteMetaWriter(WriteStatement $write, array $metaKeys): void
    {
        foreach ($write->table === 'postmeta' ? array_unique($metaKeys) : [] as $key) {
            $this->pending->journal()->noteWriter("post-meta:$key");
        }
    }

    private function beforeOptions(WriteStatement $write): void
    {
        // Pages outlive the transients that they were made from, so a sweep counts even when it finds nothing.
        foreach (array_filter($write->sweeps('option_name'), [Names::class, 'isTransient']) as $start) {
            $this->caches->noteDropped("$start%");
        }
        $names = array_map('strval', $write->valuesOf('option_name') ?? array_keys(Rows::affectedBy($write)));
        $matters = fn(string $name) => !Bookkeeping::covers($name) && !$this->caches->isEmptiedInVain($name);
        $names = array_filter($names, $matters);
        // WordPress deletes a transient that it finds expired. Pages that showed it have expired with it.
        $hasExpired = $write->deletes() && array_filter($names, [Names::class, 'isTransient'])
            && (Caller::within('get_transient') || Caller::within('get_site_transient'));
        if ($names && !$hasExpired) {
            $this->noteKeys('options', $names);
            array_map([$this->pending->journal(), 'noteWriter'], $names);
        }
    }

    /**
     * The journal has only a digest of an option, which cannot tell the owner which of its keys changed.
     *
     * @param mixed $old
     * @param mixed $new
     */
    private function noteArray(string $name, $old, $new): void
    {
        if (is_array($old) && is_array($new) && !Names::isTransient($name) && !Bookkeeping::covers($name)) {
            $journal = $this->pending->journal();
            $journal->arrays[$name] = [$journal->arrays[$name][0] ?? $old, $new];
        }
    }

    private function beforeRelationships(WriteStatement $write): void
    {
        $journal = $this->pending->journal();
        $objects = $write->valuesOf('object_id') ?? array_keys(Rows::affectedBy($write));
        $objects = array_map('intval', [...$objects, ...$write->assigned('object_id')]);
        $journal->terms += Rows::termsOf(array_diff($objects, array_keys($journal->terms)));
    }

    /** @param string[] $keys */
    private function noteKeys(string $table, array $keys): void
    {
        $journal = $this->pending->journal();
        $unseen = array_diff($keys, array_keys($journal->rows[$table] ?? []));
        $journal->noteRows($table, Rows::withIds($table, $unseen) + array_fill_keys($unseen, null));
    }
}
