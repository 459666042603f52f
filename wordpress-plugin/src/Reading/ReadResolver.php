<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading;

use PurgeSidecar\Ledger\Fallbacks;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Tags\Tags;

/** Turns one blog's reads into tags, and enters in its ledger what the tags cannot hold. */
final class ReadResolver
{
    /** Changes to these are reported as changes to their menu or template, which the response has a tag for. */
    private const TAGGED_BY_NAME = [
        'nav_menu_item' => 'menu:', 'wp_template_part' => 'template-part:', 'wp_template' => 'template:',
    ];

    /** The options that people are likeliest to purge by hand. */
    private const FIRST_OPTIONS = ['blogname' => true, 'blogdescription' => true];

    /** Among the ledger's names. */
    private const OPTION = '/^(?!_|\*|[\w-]+:|widget-kinds$|purge_sidecar_)./';
    private const CACHE_ENTRY = '/^(_transient_|_site_transient_|cache:)/';

    /** Works on the current blog. */
    public static function resolve(Reads $reads, bool $found, Ledger $ledger, int $maxTags): void
    {
        self::addTerms($reads);
        self::addComments($reads);
        $named = array_filter(self::TAGGED_BY_NAME, [$reads, 'hasTagStartingWith']);
        foreach (self::posts($reads) as $id => $post) {
            $type = $post->post_type ?? Tags::ANY_KIND;
            if (isset($named[$type])) {
                continue;
            }
            // A post that does not exist yet will purge only its base tag.
            $chain = $reads->posts[$id] || !$post ? Tags::post($id, $type) : Tags::postLink($id, $type);
            $reads->add($chain);
            if ($post && ($post->post_status === 'publish' || $post->post_status === 'inherit')) {
                $reads->interests["posts:$type"] = true;
            } elseif ($post && ($found || !isset(($reads->postsBeforeNotFound ?? $reads->posts)[$id]))) {
                // An error does not show the hidden post that was asked for, though its template may show another.
                $reads->interests[$chain[0]] = true;
            }
        }
        self::addCoreTransients($reads);
        self::keyCacheEntries($reads);
        KeyedReads::resolve($reads, $maxTags);
        $profile = $ledger->remember(array_keys($reads->values), array_keys($reads->interests));
        $reads->add(Tags::profile($profile));
        foreach ($reads->fallbacks as $tag => [$source, $detail]) {
            Fallbacks::note($ledger, $tag, $source, $detail);
        }
    }

    /** @return string[] The options that were read. The page's own come first, as they were read last. */
    public static function options(Reads $reads): array
    {
        $first = array_keys(array_intersect_key(self::FIRST_OPTIONS, $reads->values));
        $all = preg_grep(self::OPTION, array_reverse(array_keys($reads->values)));
        return array_map('strval', array_values(array_unique([...$first, ...array_values($all)])));
    }

    /** A plugin that keeps an entry for each post drops only the saved post's. */
    private static function keyCacheEntries(Reads $reads): void
    {
        foreach (preg_grep(self::CACHE_ENTRY, array_keys($reads->values)) as $name) {
            $isNumbered = Names::pattern($name) !== $name;
            $isUnused = Rules::current()->isRecomputed($name) || Rules::current()->isIgnored($name);
            if ($isNumbered || $isUnused) {
                unset($reads->values[$name]);
            }
            if ($isNumbered && !$isUnused) {
                $reads->readKeyed($name);
            }
        }
    }

    private static function addTerms(Reads $reads): void
    {
        global $wpdb;
        $sql = "SELECT term_id, term_taxonomy_id, taxonomy FROM $wpdb->term_taxonomy WHERE term_id";
        foreach (self::rows(array_keys($reads->terms), 'terms', $sql) as $id => $term) {
            $taxonomy = $term->taxonomy ?? Tags::ANY_KIND;
            if (isset(Tags::INTERNAL_TAXONOMIES[$taxonomy])) {
                continue;
            }
            $reads->add(Tags::term($id, $taxonomy));
            if (!$term) {
                continue;
            }
            if ($reads->terms[$id] && !Rules::current()->isIgnored(Names::termCount($taxonomy))) {
                $reads->add(Tags::termCount((int) $term->term_taxonomy_id, $taxonomy));
            }
            $details = ($reads->termDetails[$id] ?? []) + array_filter(['description' => $reads->terms[$id]]);
            foreach (array_keys($details) as $detail) {
                $reads->readKeyed(Names::termDetail($detail, $taxonomy, $id));
            }
            if (isset($reads->termLists[$id])) {
                $reads->add(Tags::termPosts((int) $term->term_taxonomy_id));
            }
        }
    }

    private static function addComments(Reads $reads): void
    {
        global $wpdb;
        $sql = "SELECT comment_ID, comment_post_ID FROM $wpdb->comments WHERE comment_ID";
        foreach (self::rows(array_keys($reads->comments), 'comment', $sql) as $comment) {
            $reads->add(Tags::comments((int) ($comment->comment_post_ID ?? 0)));
        }
    }

    /** @return iterable<int, ?object> The type and status of each post that was read, or null if there is none. */
    private static function posts(Reads $reads): iterable
    {
        global $wpdb;
        $sql = "SELECT ID, post_type, post_status FROM $wpdb->posts WHERE ID";
        $listed = static fn(int $id): ?object => isset($reads->postTypes[$id])
            ? (object) ['post_type' => $reads->postTypes[$id], 'post_status' => 'publish']
            : null;
        return self::rows(array_keys($reads->posts), 'posts', $sql, $listed);
    }

    /**
     * Meta and SQL can be read without loading their owner, so what is not in the cache comes from the database.
     *
     * @param int[] $ids
     * @param string $sql Selects the id first, and ends with its column.
     * @param ?callable(int): ?object $known May spare the database.
     * @return iterable<int, ?object> Null for an id that nothing has.
     */
    private static function rows(array $ids, string $cacheGroup, string $sql, ?callable $known = null): iterable
    {
        $unloaded = [];
        foreach (array_chunk($ids, 200) as $chunk) {
            foreach (wp_cache_get_multiple($chunk, $cacheGroup) as $id => $row) {
                if (\is_object($row) || ($known && $row = $known($id))) {
                    yield $id => $row;
                } elseif ($id > 0) {
                    $unloaded[$id] = null;
                }
            }
        }
        foreach ($unloaded ? Database::query("$sql IN (" . implode(',', array_keys($unloaded)) . ')') : [] as $row) {
            unset($unloaded[$id = (int) reset($row)]);
            yield $id => (object) $row;
        }
        yield from $unloaded;
    }

    /** What these hold was read by an earlier request. */
    private static function addCoreTransients(Reads $reads): void
    {
        if (isset($reads->values['_transient_is_multi_author'])) {
            $reads->add(Tags::postList('post'), Tags::postsAspect('post', 'author'));
        }
        if (isset($reads->values['_transient_global_styles_' . get_stylesheet()])) {
            $reads->add(Tags::postList('wp_global_styles'), Tags::posts('wp_global_styles'));
        }
    }
}
