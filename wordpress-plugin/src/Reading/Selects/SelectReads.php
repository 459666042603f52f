<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Selects;

use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\SelectBlock;
use PurgeSidecar\Sql\Statement;
use PurgeSidecar\Tags\Tags;

/** What a SELECT depends on, block by block and table by table. */
final class SelectReads
{
    private const META_TABLES = [
        'postmeta' => 'post', 'termmeta' => 'term', 'commentmeta' => 'comment', 'usermeta' => 'user',
    ];

    /** @param string[] $except Bare names of the outermost block's tables that the caller accounts for. */
    public static function record(Recorder $recorder, string $statement, array $except = []): void
    {
        self::recordBlock($recorder, self::parse($statement), $except);
    }

    public static function parse(string $statement): SelectBlock
    {
        return SelectBlock::outermost(new Statement(Rules::current()->withoutIgnoredSql($statement)));
    }

    /** @param string[] $except */
    public static function recordBlock(Recorder $recorder, SelectBlock $block, array $except = []): void
    {
        foreach ($block->tables() as $name) {
            [$blog, $table] = Database::splitTableName($name);
            if (!in_array($table, $except, true)) {
                Database::inBlog($blog, static fn() => self::recordTable($recorder->reads, $block, $table, $name));
            }
        }
        foreach ($block->subqueries as $index => $subquery) {
            if (!PostTableReads::recordTermFilter($recorder->reads, $block, $index)) {
                self::recordBlock($recorder, $subquery);
            }
        }
    }

    private static function recordTable(Reads $reads, SelectBlock $block, string $table, string $fullName): void
    {
        if (isset(self::META_TABLES[$table])) {
            MetaTableReads::record($reads, $block, self::META_TABLES[$table]);
        } elseif ($table === 'posts') {
            PostTableReads::record($reads, $block);
        } elseif ($table === 'term_relationships') {
            TermTableReads::recordRelationships($reads, $block);
        } elseif ($table === 'terms' || $table === 'term_taxonomy') {
            TermTableReads::recordTerms($reads, $block);
        } elseif ($table === 'comments') {
            self::recordComments($reads, $block);
        } elseif ($table === 'users') {
            $reads->add(Tags::author());
        } elseif ($table === 'options') {
            self::recordOptions($reads, $block);
        } elseif (!Bookkeeping::covers("table:$table")) {
            $reads->readRows($table, $block->equalities($fullName), $block->columns($fullName));
        }
    }

    private static function recordComments(Reads $reads, SelectBlock $block): void
    {
        global $wpdb;
        $equalities = $block->equalities($wpdb->comments, true);
        $posts = array_map('intval', $equalities['comment_post_id'] ?? []);
        foreach ($posts as $id) {
            // Knowing of the post is what makes its comments count while it is hidden.
            $reads->linkPost($id);
        }
        $reads->add(...array_map([Tags::class, 'comments'], $posts ?: [0]));
        if ($block->sql->valuesOf('comment_approved') !== ['1']) {
            $reads->values += [Names::HELD_COMMENTS => true, Names::REJECTED_COMMENTS => true];
        }
        if (!$posts && PostTableReads::isAbsent($block)) {
            $reads->values += array_fill_keys(Names::commentsOfHiddenPosts($equalities['comment_type'] ?? []), true);
        }
    }

    private static function recordOptions(Reads $reads, SelectBlock $block): void
    {
        $sql = $block->sql;
        $isNamed = $sql->timesRead($GLOBALS['wpdb']->options) === 1 && $sql->restricts('option_name');
        if ($isNamed && $names = $sql->valuesOf('option_name')) {
            $reads->values += array_fill_keys($names, true);
            return;
        }
        foreach (($isNamed ? $sql->startsOf('option_name') : null) ?? [''] as $start) {
            $name = Names::optionsLike($start);
            [$reads->values[$name], $reads->interests[$name]] = [true, true];
            if ($name === Names::OPTIONS_LIKE) {
                $reads->fallBack('options', $block->whole->outline());
            }
        }
    }
}
