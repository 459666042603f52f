<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Journal;

use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\WriteStatement;
use RuntimeException;

/** Reads rows of WordPress's own tables on the current blog, in the form in which they are compared. */
final class Rows
{
    /** A statement that changes more rows than this purges its site. */
    public const MAX_ROWS = 5000;

    /** Table → its key, and the columns that can matter. Values are compared by their digest, unless their parts are. */
    public const TABLES = [
        'posts' => ['ID', 'ID, post_type, post_status, post_date, post_date_gmt, post_modified, post_modified_gmt,
            post_title, post_name, post_parent, post_author, menu_order, comment_count, comment_status, ping_status,
            post_mime_type, guid,
            MD5(post_password) AS post_password, MD5(post_content) AS post_content, MD5(post_excerpt) AS post_excerpt,
            MD5(post_content_filtered) AS post_content_filtered'],
        'options' => ['option_name', "option_name, CASE WHEN option_name IN ('sticky_posts', {more})
            OR option_name LIKE '%widget%' OR option_name LIKE 'theme_mods%'
            THEN option_value ELSE MD5(option_value) END AS option_value"],
        'terms' => ['term_id', '*'],
        'term_taxonomy' => ['term_taxonomy_id', '*'],
        'term_relationships' => ['object_id', 'DISTINCT object_id'],
        'comments' => ['comment_ID', '*'],
        'users' => ['ID', 'ID, user_login, user_nicename, user_email, user_url, user_registered, display_name'],
        'postmeta' => ['meta_id', 'meta_id, post_id AS owner, meta_key, MD5(meta_value) AS meta_value'],
        'termmeta' => ['meta_id', 'meta_id, term_id AS owner, meta_key, MD5(meta_value) AS meta_value'],
        'commentmeta' => ['meta_id', 'meta_id, comment_id AS owner, meta_key, MD5(meta_value) AS meta_value'],
        'usermeta' => ['umeta_id', 'umeta_id, user_id AS owner, meta_key, MD5(meta_value) AS meta_value'],
    ];

    /** @return array<int, array<string, ?string>> By key. */
    public static function matching(string $table, string $clauses): array
    {
        global $wpdb;
        [$key, $columns] = self::TABLES[$table];
        $columns = str_replace('{more}', self::idList(array_keys(Rules::current()->ignoredKeys())), $columns);
        return array_column(Database::query("SELECT $columns FROM {$wpdb->$table} $clauses"), null, $key);
    }

    /**
     * @param array<int, int|string> $ids
     * @return array<int|string, array<string, ?string>> By key.
     */
    public static function withIds(string $table, array $ids, ?string $column = null): array
    {
        $column ??= self::TABLES[$table][0];
        return $ids ? self::matching($table, "WHERE $column IN (" . self::idList($ids) . ')') : [];
    }

    /**
     * @return array<int|string, array<string, ?string>> The rows that a statement is about to change, by key.
     * @throws RuntimeException When they cannot be told, or are too many.
     */
    public static function affectedBy(WriteStatement $write): array
    {
        $selection = $write->selection();
        if ($selection === null) {
            throw new RuntimeException('The rows cannot be told.');
        }
        $rows = self::matching($write->table, "$selection LIMIT " . (self::MAX_ROWS + 1));
        if (count($rows) > self::MAX_ROWS) {
            throw new RuntimeException('There are too many rows.');
        }
        return $rows;
    }

    /** @return array<int, array{?array<string, ?string>, ?array<string, ?string>}> Before and after, by key. */
    public static function changed(Journal $journal, string $table): array
    {
        $earlier = $journal->rows[$table] ?? [];
        $now = self::withIds($table, array_keys($earlier));
        $changed = [];
        foreach ($earlier as $id => $before) {
            if ($before !== ($now[$id] ?? null)) {
                $changed[$id] = [$before, $now[$id] ?? null];
            }
        }
        return $changed;
    }

    /**
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @param array<string, string> $fields Column → its name in events. Any other column is `other`.
     * @return string[]
     */
    public static function changedFields(?array $before, ?array $after, array $fields): array
    {
        $columns = $before && $after ? array_keys(array_diff_assoc($after, $before)) : [];
        return array_values(array_unique(array_map(static fn(string $name) => $fields[$name] ?? 'other', $columns)));
    }

    /**
     * To lists, a post that changes type or a term that changes taxonomy is one thing leaving and another arriving.
     *
     * @param ?array<string, ?string> $before
     * @param ?array<string, ?string> $after
     * @return array<int, array{?array<string, ?string>, ?array<string, ?string>}>
     */
    public static function splitByKind(?array $before, ?array $after, string $column): array
    {
        if ($before && $after && $before[$column] !== $after[$column]) {
            return [[$before, null], [null, $after]];
        }
        return $before || $after ? [[$before, $after]] : [];
    }

    /**
     * @param int[] $objects
     * @return array<int, int[]> Each object's term_taxonomy_ids, in order.
     */
    public static function termsOf(array $objects): array
    {
        global $wpdb;
        $terms = array_fill_keys($objects, []);
        $sql = "SELECT object_id, term_taxonomy_id FROM $wpdb->term_relationships
            WHERE object_id IN (" . self::idList($objects) . ') ORDER BY term_order, term_taxonomy_id';
        foreach ($objects ? Database::query($sql) : [] as $row) {
            $terms[(int) $row['object_id']][] = (int) $row['term_taxonomy_id'];
        }
        return $terms;
    }

    /** @param array<int, int|string> $ids */
    private static function idList(array $ids): string
    {
        return "'" . implode("','", esc_sql(array_map('strval', $ids))) . "'";
    }
}
