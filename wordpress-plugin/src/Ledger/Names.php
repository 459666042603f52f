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

    /** Numbers and digests are left out of names, so that a name made for each post does not fill the ledger. */
    private const VARYING = '/[0-9a-f]{12,}|\d+|[^!-~]+/';

    public static function pattern(string $name): string
    {
        return (string) preg_replace(self::VARYING, '#', $name);
    }

    public static function themeMod(string $key): string
    {
        return "theme-mod:$key";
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

    public static function isTransient(string $name): bool
    {
        return preg_match('/^(_site)?_transient_./', $name) === 1;
    }
}
