<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Selects;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Content\MetaObserver;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Sql\SelectBlock;
use PurgeSidecar\Tags\Tags;

/** What a block of SQL depends on in a table of meta. */
final class MetaTableReads
{
    /** @param string $kind `post`, `term`, `comment` or `user`. */
    public static function record(Reads $reads, SelectBlock $block, string $kind): void
    {
        $table = $GLOBALS['wpdb']->{"{$kind}meta"};
        $sql = $block->sql;
        // WP_Meta_Query joins the table once for each clause, and a clause need not name a key.
        $areNamed = preg_match_all('/\bmeta_key\b/i', $sql->shape) >= $sql->timesRead($table);
        $keys = $areNamed ? $sql->valuesOf('meta_key') : null;
        $owners = array_map('intval', $block->equalities($table)["{$kind}_id"] ?? []);
        if ($kind === 'post' && $keys && !$owners) {
            self::recordQueryByKeys($reads, $block, $keys);
            return;
        }
        foreach ($keys ?? [Names::ALL] as $key) {
            $reads->interests[Names::metaKey($kind, $key)] = true;
        }
        foreach ($owners as $id) {
            MetaObserver::recordOwner($reads, $kind, $id, Names::ALL);
        }
        if (!$owners) {
            self::recordAnyOwner($reads, $block, $kind);
        }
    }

    /** @param string[] $keys */
    private static function recordQueryByKeys(Reads $reads, SelectBlock $block, array $keys): void
    {
        foreach ($keys as $key) {
            $reads->interests[Names::metaKey('queried', $key)] = true;
            $reads->add(Tags::postMeta($key));
            if (PostTableReads::isAbsent($block)) {
                $reads->values[Names::metaOfHiddenPosts($key)] = true;
            }
        }
    }

    private static function recordAnyOwner(Reads $reads, SelectBlock $block, string $kind): void
    {
        global $wpdb;
        if ($kind === 'post') {
            $reads->add(Tags::posts(Tags::ANY_KIND));
            $reads->fallBack('posts:any', $block->whole->outline());
            if (PostTableReads::isAbsent($block)) {
                $reads->values[Names::metaOfHiddenPosts(Names::ALL)] = true;
            }
        } elseif ($kind === 'term') {
            $taxonomies = $block->equalities($wpdb->term_taxonomy, true)['taxonomy'] ?? [];
            foreach ($taxonomies as $taxonomy) {
                $reads->readTaxonomyDetails($taxonomy, 'meta');
            }
            if (!$taxonomies) {
                $reads->readAnyTerm();
            }
        } elseif ($kind === 'user') {
            $reads->add(Tags::author());
            $reads->values[Names::authorDetails()] = true;
        } elseif (!$block->reads($wpdb->comments)) {
            // Otherwise the comments' own tags serve, since a change to their meta is a change to them.
            $reads->add(Tags::comments());
        }
    }
}
