<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

/** Tells the entries that themes and plugins keep in the object cache from those that WordPress keeps. */
final class CacheKeys
{
    /** The ledger's name for any entry of a persistent object cache. */
    public const WHOLE_CACHE = 'cache:*';

    /**
     * In place of a group: its listener gets the ids and the taxonomy when the terms of many posts are read.
     * No taxonomy's group is named so, since a taxonomy's name has at most 32 characters.
     */
    public const TERMS_IN_BULK = 'the_terms_of_many_posts_read_at_once_relationships';

    /** Begins the keys that this plugin stores. */
    public const OWN_PREFIX = 'purge_sidecar_';

    /** Plugins put entries of their own in the groups for posts, terms, comments and users. */
    private const CORE_GROUPS = '/^(post_parent|counts|timeinfo|calendar|general|sites|site-details|blog-details'
        . '|blog-lookup|blog-id-cache|blog_meta|customize_changeset_post|oembed_cache_post|image_editor|icon_files'
        . '|options|(post|term|user|comment)_meta|userlogins|userslugs|useremail|themes|theme_json|theme_files'
        . '|plugins|translation_files|networks|site-options|transient|site-transient|.+_relationships|.+-queries)$/';

    private const CORE_ENTRIES = '/^(?:(?:posts|terms|comment|users):(?:\d+$|last_changed$|all_page_ids$|post_parent:'
        . '|(?:wp_query|get_\w+|adjacent_post|wp_get_archives|find_post_by_old_\w+|comment_feed):)'
        . '|default:is_blog_installed$)/';

    /** @return ?string The taxonomy, if the group holds each post's terms of one. */
    public static function taxonomyOf(string $group): ?string
    {
        return substr($group, -14) === '_relationships' ? substr($group, 0, -14) : null;
    }

    public static function isCore(string $group): bool
    {
        static $answers = [];
        return $answers[$group] ??= preg_match(self::CORE_GROUPS, $group) === 1;
    }

    /**
     * @param mixed $key Null stands for the whole group.
     * @return ?string An entry as the ledger names it, or null if it is WordPress's or this plugin's.
     */
    public static function valueName($key, string $group): ?string
    {
        $name = ($group ?: 'default') . ($key === null ? '' : ":$key");
        $isOwn = strpos((string) $key, self::OWN_PREFIX) === 0;
        return $isOwn || preg_match(self::CORE_ENTRIES, $name) ? null : "cache:$name";
    }
}
