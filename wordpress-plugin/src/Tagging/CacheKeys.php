<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/** Tells the entries that themes and plugins keep in the object cache from those that WordPress keeps. */
final class CacheKeys
{
    private const CORE_GROUPS = '/^(posts|post_parent|terms|comment|counts|timeinfo|calendar|general|sites|site-details'
        . '|blog-details|blog-lookup|blog-id-cache|blog_meta|customize_changeset_post|oembed_cache_post'
        . '|image_editor|.+_relationships|.+-queries)$/';

    public static function isCore(string $group): bool
    {
        return preg_match(self::CORE_GROUPS, $group) === 1;
    }

    /** @param int|string|null $key Null stands for the whole group. */
    public static function valueName($key, string $group): ?string
    {
        if (self::isCore($group) || $key === 'is_blog_installed') {
            return null;
        }
        return 'cache:' . ($group ?: 'default') . ($key === null ? '' : ":$key");
    }
}
