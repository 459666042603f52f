<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Selects;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Sql\SelectBlock;
use PurgeSidecar\Tags\Tags;

/** What a block of hand-written SQL depends on in the posts table. */
final class PostTableReads
{
    /** A query that names no type of post is tracked by rows, if it selects them by one of these. */
    private const KEYS = ['post_parent', 'post_name', 'post_author', 'term_taxonomy_id', 'term_id'];

    public static function record(Reads $reads, SelectBlock $block): void
    {
        $select = new PostSelect($block);
        $isOfAnyType = $select->types === [Tags::ANY_KIND] && !$select->ids();
        if ($isOfAnyType && (self::takesIdsFromSubquery($block) || self::recordRows($reads, $block, $select))) {
            return;
        }
        $select->record($reads);
        if (preg_match('/(SELECT|DISTINCT|ROWS|,) ?(\w+\.)?\*/i', $block->whole->shape) && !$select->ids()) {
            $reads->add(...array_map([Tags::class, 'posts'], $select->types));
        }
        if ($isOfAnyType) {
            $reads->fallBack('posts:any', $block->whole->outline());
        }
    }

    /** Otherwise PostSelect tells which posts can be found. */
    public static function isAbsent(SelectBlock $block): bool
    {
        return $block->whole->timesRead($GLOBALS['wpdb']->posts) === 0;
    }

    /**
     * A subquery may only filter by term the posts that the block names, or those of its own terms. Other posts that
     * join or leave its terms then change nothing.
     *
     * @return bool Whether it is such a filter, which needs no tags of its own.
     */
    public static function recordTermFilter(Reads $reads, SelectBlock $block, int $subquery): bool
    {
        global $wpdb;
        $filter = $block->subqueries[$subquery]->sql;
        $byTerms = "/^SELECT object_id FROM $wpdb->term_relationships WHERE term_taxonomy_id IN \(([\d, ]+)\)$/";
        $isApplied = preg_match("/\b$wpdb->posts\.ID (NOT )?IN \(SUBQUERY$subquery\)/", $block->sql->shape);
        if (!$isApplied || !preg_match($byTerms, $filter->shape, $terms)) {
            return false;
        }
        $select = new PostSelect($block);
        if ($select->ids()) {
            return true;
        }
        if (!$select->limitedTo('term_taxonomy_id') || $select->hiddenStatuses()) {
            return false;
        }
        foreach ($filter->valuesIn($terms[1]) as $term) {
            $reads->interests[Names::filtersLists((int) $term)] = true;
        }
        return true;
    }

    /** Such a block finds no post that the subquery does not, and PostSelect takes in the whole statement's columns. */
    private static function takesIdsFromSubquery(SelectBlock $block): bool
    {
        global $wpdb;
        $posts = $wpdb->posts;
        $joined = "/ FROM \(SUBQUERY(\d+)\)(?: AS)? (\w+)(?: INNER)? JOIN $posts(?: AS)? (\w+) ON \\3\.ID = \\2\.ID$/i";
        preg_match("/ FROM $posts\b(?: AS)? ?(\w*)/i", $block->sql->shape, $from);
        $listed = '/^(?:' . ($from[1] ?? $posts) . "\.|$posts\.)?ID IN \(SUBQUERY(\d+)\)$/i";
        $indexes = preg_filter($listed, '$1', $from ? $block->sql->conditions() : []);
        if (preg_match($joined, $block->sql->shape, $match)) {
            $indexes[] = $match[1];
        }
        foreach ($block->sql->timesRead($posts) === 1 ? $indexes : [] as $index) {
            $subquery = $block->subqueries[$index]->sql->shape;
            if (preg_match("/^SELECT (DISTINCT )?($posts\.)?ID FROM $posts\b/i", $subquery)) {
                return true;
            }
        }
        return false;
    }

    /** @return bool Whether it could. Meta is in no row, and changes to it are reported by the post's type. */
    private static function recordRows(Reads $reads, SelectBlock $block, PostSelect $select): bool
    {
        global $wpdb;
        $equalities = $block->equalities($wpdb->posts, true);
        if (preg_match('/\bobject_id = (\w+\.)?ID\b|\bID = (\w+\.)?object_id\b/i', $block->sql->shape)) {
            $equalities += TermTableReads::termsNamed($block);
        }
        $key = array_slice(array_intersect_key($equalities, array_flip(self::KEYS)), 0, 1);
        $usesMore = $block->mentions("$wpdb->postmeta|$wpdb->comments") || $block->whole->timesRead($wpdb->posts) > 1;
        if (!$key || $usesMore) {
            return false;
        }
        $table = $select->hiddenStatuses() ? 'posts' : Names::PUBLISHED_POSTS;
        $reads->readRows($table, $key, $block->columns($wpdb->posts));
        return true;
    }
}
