<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

/** What the ledger calls the things that pages read. docs/tags.md lists them. */
final class Names
{
    /** Matches every name, or every name of a kind. */
    public const ALL = '*';

    /** The name of a value that WordPress does not store: which kinds of widget are in use. */
    public const WIDGET_KINDS = 'widget-kinds';

    /** An interest: some response has told of a post's revisions. */
    public const REVISIONS = 'revisions';

    /** An interest: some response was too long for the usual buffer. */
    public const LONG_RESPONSES = 'long-responses';

    /** Names for what no public list holds, and so has no tags, but a careless query can still find. */
    public const HELD_COMMENTS = 'hidden:held-comments';
    public const HELD_REPLIES = 'hidden:held-replies';
    public const REJECTED_COMMENTS = 'hidden:rejected-comments';
    public const COMMENTS_OF_HIDDEN_POSTS = 'hidden:comments';
    public const TERMS_OF_HIDDEN_POSTS = 'hidden:terms';

    /** Few of the pages that name a term show these, so they are tracked apart from it. */
    public const TERM_DETAILS = ['description', 'meta'];
    public const OPTIONS_LIKE = 'options-like:';
    /** In place of a table's name: those rows of the posts table that are published. */
    public const PUBLISHED_POSTS = 'published-posts';

    /** These decide which code runs, and at what address. */
    public const SITE_WIDE_OPTIONS = ['active_plugins', 'template', 'stylesheet', 'siteurl', 'home'];

    /** Numbers and digests are left out of names, so that a name made for each post does not fill the ledger. */
    private const VARYING = '/[0-9a-f]{12,}|\d+|[^!-~]+/';

    public static function pattern(string $name): string
    {
        return (string) preg_replace(self::VARYING, '#', $name);
    }

    /** A name that has a tag of its own is purged as if it were a profile, with this id. */
    public static function id(string $name): string
    {
        return 'n' . substr(md5($name), 0, 9);
    }

    /** In a profile: its pages carry a tag for each name of this pattern that they read. */
    public static function each(string $pattern): string
    {
        return "each:$pattern";
    }

    /** Only names with a number, and rows, ever have tags of their own. A start with a final `%` may cover some. */
    public static function mayBeKeyed(string $pattern): bool
    {
        return preg_match('/#|%$|^rows:/', $pattern) === 1;
    }

    /** For events and logs, where a table's name says enough. */
    public static function brief(string $pattern): string
    {
        return (string) preg_replace('/^rows:(.*?):(?:[^:]*:[^:]*|%)$/', 'table:$1', $pattern);
    }

    /** An interest: views of shared pages write this. */
    public static function writtenByViews(string $name): string
    {
        return 'by-views:' . self::pattern($name);
    }

    /** What a page depends on if it looked for a transient in vain. */
    public static function missing(string $transient): string
    {
        return "missing:$transient";
    }

    public static function withoutMissing(string $name): string
    {
        return (string) preg_replace('/^missing:/', '', $name);
    }

    /** The options whose names start so. A number or digest at the end may go on, so it is left out. */
    public static function optionsLike(string $start): string
    {
        return self::OPTIONS_LIKE . self::pattern(rtrim(strtolower($start), '0..9a..f'));
    }

    /**
     * @param string $detail One of TERM_DETAILS.
     * @param ?int $id Without it, the name stands for every term in the taxonomy.
     */
    public static function termDetail(string $detail, string $taxonomy, ?int $id = null): string
    {
        return "term-details:$detail:$taxonomy:" . ($id ?? '#');
    }

    /** Which terms of a taxonomy a post has. Rules give it without the id. */
    public static function postTerms(string $taxonomy, ?int $id = null): string
    {
        return "post-terms:$taxonomy" . ($id === null ? '' : ":$id");
    }

    /** An interest: some page links to the previous or next post within a term, or, with 0, among all posts. */
    public static function adjacentIn(string $type, int $termTaxonomyId): string
    {
        return "adjacent-in:$type:$termTaxonomyId";
    }

    /** An interest: some list of another term's posts leaves out, or keeps only, those that have this one too. */
    public static function filtersLists(int $termTaxonomyId): string
    {
        return "filters-lists:$termTaxonomyId";
    }

    /** Only rules use this name, to say that no page shows the counts of a taxonomy's terms. */
    public static function termCount(string $taxonomy): string
    {
        return "term-count:$taxonomy";
    }

    /** A user's meta, but for their role. Without an id it stands for that of every user. */
    public static function authorDetails(?int $id = null): string
    {
        return 'author-details:' . ($id ?? '#');
    }

    /** WordPress reads this key whenever it loads a user. */
    public static function isRoleKey(string $key): bool
    {
        return substr($key, -12) === 'capabilities';
    }

    public static function themeMod(string $key): string
    {
        return "theme-mod:$key";
    }

    /**
     * @param string[] $types Of comment. None stands for any.
     * @return string[]
     */
    public static function commentsOfHiddenPosts(array $types): array
    {
        return preg_filter('/^/', self::COMMENTS_OF_HIDDEN_POSTS . ':', $types) ?: [self::COMMENTS_OF_HIDDEN_POSTS];
    }

    public static function metaOfHiddenPosts(string $key): string
    {
        return "hidden:meta:$key";
    }

    public static function metaKey(string $kind, string $key): string
    {
        return "$kind-meta:" . self::pattern($key);
    }

    /**
     * @param array<int, int|string> $names
     * @return string[] Each once.
     */
    public static function patterns(array $names): array
    {
        return array_values(array_unique(preg_replace(self::VARYING, '#', $names)));
    }

    /** One option, cache entry, meta key or table of a plugin. To ignore anything broader would leave pages stale. */
    public static function mayBeIgnored(string $name): bool
    {
        global $wpdb;
        $tables = preg_filter('/^/', 'table:', [...array_keys($wpdb->tables()), self::PUBLISHED_POSTS]);
        return !in_array($name, [...self::SITE_WIDE_OPTIONS, ...$tables, self::WIDGET_KINDS, '#'], true)
            && preg_match('/^[!-~]{1,200}$/', $name) && strpbrk($name, '*%') === false
            && (self::isTransient($name) || preg_match('/^[^:]+$|^(table|cache|\w+-meta):./', $name));
    }

    public static function isCacheEntry(string $name): bool
    {
        return self::isTransient($name) || strpos($name, 'cache:') === 0;
    }

    public static function isTransient(string $name): bool
    {
        return preg_match('/^(_site)?_transient_./', $name) === 1;
    }
}
