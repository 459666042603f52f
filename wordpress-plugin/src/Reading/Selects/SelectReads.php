<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Selects;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\Statement;
use PurgeSidecar\Tags\Tags;

/** What a SELECT depends on, table by table. */
final class SelectReads
{
    private const META_TABLES = [
        'postmeta' => 'post', 'termmeta' => 'term', 'commentmeta' => 'comment', 'usermeta' => 'user',
    ];

    /** @param string[] $except Bare names of tables that the caller accounts for. */
    public static function record(Recorder $recorder, Statement $sql, array $except = []): void
    {
        foreach (self::tables($sql) as $name) {
            [$blog, $table] = Database::splitTableName($name);
            if (!in_array($table, $except, true)) {
                Database::inBlog($blog, static fn() => self::recordTable($recorder->reads, $sql, $table));
            }
        }
    }

    /** @return string[] */
    private static function tables(Statement $sql): array
    {
        global $wpdb;
        preg_match_all('/(?:\bFROM|JOIN) ((?:[\w.$]+(?: (?:AS )?\w+)? ?, ?)*[\w.$]+)/i', $sql->shape, $lists);
        $listed = preg_replace('/^\s*(?:\S+\.)?(\S+).*/', '$1', explode(',', implode(',', $lists[1])));
        // WordPress's prefix gives a table away wherever else it stands.
        $prefix = preg_quote($wpdb->base_prefix ?: '-', '/');
        preg_match_all("/(?<=[ ,(])$prefix\w++(?![.(])/", $sql->shape, $others);
        return array_filter(array_unique([...$listed, ...$others[0]]));
    }

    private static function recordTable(Reads $reads, Statement $sql, string $table): void
    {
        if (isset(self::META_TABLES[$table])) {
            self::recordMeta($reads, $sql, self::META_TABLES[$table]);
        } elseif ($table === 'posts') {
            self::recordPosts($reads, $sql);
        } elseif ($table === 'term_relationships') {
            self::recordRelationships($reads, $sql);
        } elseif ($table === 'terms' || $table === 'term_taxonomy') {
            $reads->add(Tags::terms(Tags::ANY_KIND));
        } elseif ($table === 'comments') {
            self::recordComments($reads, $sql);
        } elseif ($table === 'users') {
            $reads->add(Tags::author());
        } elseif ($table === 'options') {
            $reads->values += array_fill_keys($sql->valuesOf('option_name') ?? [Names::ALL], true);
        } else {
            $reads->values["table:$table"] = true;
        }
    }

    private static function recordPosts(Reads $reads, Statement $sql): void
    {
        $select = new PostSelect($sql);
        $select->record($reads);
        if (preg_match('/(SELECT|DISTINCT|ROWS|,) ?(\w+\.)?\*/i', $sql->shape) && !$select->ids()) {
            $reads->add(...array_map([Tags::class, 'posts'], $select->types));
        }
    }

    private static function recordRelationships(Reads $reads, Statement $sql): void
    {
        global $wpdb;
        // Each use of the table must name its terms.
        $lists = preg_match_all("/\bterm_taxonomy_id ?(= ?['\d]|IN ?\()/i", $sql->shape);
        $areNamed = $lists >= $sql->timesRead($wpdb->term_relationships);
        $terms = $areNamed ? $sql->valuesOf('term_taxonomy_id(?! = \w+\.)') : null;
        $reads->add(...$terms
            ? array_map([Tags::class, 'termPosts'], array_map('intval', $terms))
            : [Tags::terms(Tags::ANY_KIND)]);
        if (self::findsHiddenPosts($sql)) {
            $reads->values[Names::TERMS_OF_HIDDEN_POSTS] = true;
        }
    }

    private static function recordComments(Reads $reads, Statement $sql): void
    {
        $reads->add(Tags::comments());
        if ($sql->valuesOf('comment_approved') !== ['1']) {
            $reads->values += [Names::HELD_COMMENTS => true, Names::REJECTED_COMMENTS => true];
        }
        if (self::findsHiddenPosts($sql)) {
            $reads->values[Names::COMMENTS_OF_HIDDEN_POSTS] = true;
        }
    }

    /** Where the posts table is read too, PostSelect tells which posts can be found. */
    private static function findsHiddenPosts(Statement $sql): bool
    {
        return $sql->timesRead($GLOBALS['wpdb']->posts) === 0;
    }

    private static function recordMeta(Reads $reads, Statement $sql, string $kind): void
    {
        // WP_Meta_Query joins the table once for each clause, and a clause need not name a key.
        $joins = (int) preg_match_all("/\b(FROM|JOIN) \S*{$kind}meta\b/i", $sql->shape);
        $keys = preg_match_all('/\bmeta_key\b/i', $sql->shape) >= $joins ? $sql->valuesOf('meta_key') : null;
        foreach ($keys ?? [Names::ALL] as $key) {
            $reads->interests[Names::metaKey($kind, $key)] = true;
            if ($kind === 'post' && $keys) {
                $reads->interests[Names::metaKey('queried', $key)] = true;
            }
            if ($kind === 'post' && self::findsHiddenPosts($sql)) {
                $reads->values[Names::metaOfHiddenPosts($key)] = true;
            }
            $reads->add([
                'post' => $keys ? Tags::postMeta($key) : Tags::posts(Tags::ANY_KIND),
                'term' => Tags::terms(Tags::ANY_KIND),
                'comment' => Tags::comments(),
                'user' => Tags::author(),
            ][$kind]);
        }
    }
}
