<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Selects;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Sql\SelectBlock;
use PurgeSidecar\Tags\Tags;

/** What a block of SQL depends on in the three tables of terms. */
final class TermTableReads
{
    public static function recordRelationships(Reads $reads, SelectBlock $block): void
    {
        global $wpdb;
        $sql = $block->sql;
        // Each use of the table must name its terms.
        $lists = preg_match_all("/\bterm_taxonomy_id ?(= ?['\d]|IN ?\()/i", $sql->shape);
        $areNamed = $lists >= $sql->timesRead($wpdb->term_relationships);
        $terms = $areNamed ? $sql->valuesOf('term_taxonomy_id(?! = \w+\.)') : null;
        if ($terms) {
            $reads->add(...array_map([Tags::class, 'termPosts'], array_map('intval', $terms)));
        } elseif ($ids = self::termsNamed($block)['term_id'] ?? []) {
            // recordTerms() enters the terms themselves.
            $reads->termLists += array_fill_keys(array_map('intval', $ids), true);
        } else {
            $reads->add(Tags::terms(Tags::ANY_KIND));
            $reads->fallBack('terms:any', $block->whole->outline());
        }
        if (PostTableReads::isAbsent($block)) {
            $reads->values[Names::TERMS_OF_HIDDEN_POSTS] = true;
        }
    }

    public static function recordTerms(Reads $reads, SelectBlock $block): void
    {
        global $wpdb;
        $usesAll = $block->mentions('count(?! ?\()|description') || preg_match('/[^(]\*/', $block->sql->shape);
        $ids = self::termsNamed($block)['term_id'] ?? [];
        foreach (array_map('intval', $ids) as $id) {
            $reads->terms[$id] = $usesAll || !empty($reads->terms[$id]);
        }
        if ($ids) {
            return;
        }
        $taxonomies = self::isJoinedPlainly($block) ? $block->equalities($wpdb->term_taxonomy, true) : [];
        foreach ($taxonomies['taxonomy'] ?? [] as $taxonomy) {
            $reads->add(Tags::terms($taxonomy), Tags::terms($taxonomy, 'all'));
            if ($usesAll) {
                $reads->add(Tags::terms($taxonomy, 'count'));
                $reads->readTaxonomyDetails($taxonomy, 'description');
            }
        }
        if (!isset($taxonomies['taxonomy'])) {
            $reads->readAnyTerm();
            $reads->fallBack('terms:any', $block->whole->outline());
        }
    }

    /** @return array<string, string[]> The terms that every row is about, by `term_taxonomy_id` or `term_id`. */
    public static function termsNamed(SelectBlock $block): array
    {
        global $wpdb;
        if (!self::isJoinedPlainly($block)) {
            return [];
        }
        $ofTerms = $block->equalities($wpdb->term_taxonomy, true) + $block->equalities($wpdb->terms, true);
        return array_intersect_key($block->equalities($wpdb->term_relationships, true), ['term_taxonomy_id' => 0])
            + array_intersect_key($ofTerms, ['term_id' => 0]);
    }

    /** Whether what limits one of the tables limits them all: each is read once, and none is joined by its parent. */
    private static function isJoinedPlainly(SelectBlock $block): bool
    {
        global $wpdb;
        $times = array_map([$block->sql, 'timesRead'], [$wpdb->terms, $wpdb->term_taxonomy, $wpdb->term_relationships]);
        return max($times) === 1 && !$block->mentions('parent');
    }
}
