<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

/** Tells the entries that themes and plugins keep in the object cache from those that WordPress keeps. */
final class Keys
{
    private const CORE_GROUPS = '/^(posts|post_parent|terms|comment|counts|timeinfo|calendar|general|sites|site-details'
        . '|blog-details|blog-lookup|blog-id-cache|blog_meta|customize_changeset_post|oembed_cache_post|image_editor'
        . '|options|(post|term|user|comment)_meta|users|userlogins|userslugs|useremail|themes|theme_json|theme_files'
        . '|plugins|translation_files|networks|site-options|transient|site-transient|.+_relationships|.+-queries)$/';

    public static function isCore(string $group): bool
    {
        return preg_match(self::CORE_GROUPS, $group) === 1;
    }

    /**
     * @param mixed $key Null stands for the whole group.
     * @return ?string An entry of a group that is not WordPress's, as the ledger names it.
     */
    public static function valueName($key, string $group): ?string
    {
        return $key === 'is_blog_installed' ? null : 'cache:' . ($group ?: 'default') . ($key === null ? '' : ":$key");
    }
}
