<?php

declare(strict_types=1);

namespace PurgeSidecar\Tags;

/**
 * What a response can depend on. Each method gives a chain: the exact tag, then ever coarser tags that may stand in
 * for it. A change that purges one tag of a chain purges all that follow it.
 */
final class Tags
{
    /** Raise this when a tag changes its meaning, or cached pages may be wrong. The upgrade then purges the site. */
    public const VERSION = 2;

    /** On every cacheable response. */
    public const SITE = 'site';

    /** Purged by every change on every blog: the tag of a response whose reads are not known. */
    public const ANY = 'any';

    public const FEED = 'feed';
    public const SITEMAP = 'sitemap';

    /** Before an option's name. These tags are for purges by hand, and go in only where there is room. */
    public const OPTION_PREFIX = 'option:';

    /** Stands for a post type or taxonomy that is not known. */
    public const ANY_KIND = 'any';

    /** Windows onto the newest posts of a type. */
    public const LATEST = [5, 20];

    /** These only say which theme or area a template belongs to, and have no tags. */
    public const INTERNAL_TAXONOMIES = ['wp_theme' => true, 'wp_template_part_area' => true];

    private const UMBRELLAS = [
        'posts' => '/^(post:\d+:|posts:|comments$|revisions$|post-meta:|terms:|term-posts:)/',
        'terms' => '/^(terms:|term-posts:)/',
        'options' => '/^options:/',
        'unresolved' => '/^(slug:|slugs$)/',
    ];

    /** @return string[] Anything about this post. */
    public static function post(int $id, string $type): array
    {
        return ["post:$id", ...self::posts($type)];
    }

    /** @return string[] Its title, address and date, and whether it is public. */
    public static function postLink(int $id, string $type): array
    {
        return ["post:$id:link", ...self::postsAspect($type, 'link')];
    }

    /** @return string[] Anything about any existing post of this type. */
    public static function posts(string $type): array
    {
        return $type === self::ANY_KIND ? ['posts:any'] : ["posts:$type", 'posts:any'];
    }

    /** @return string[] One group of fields, such as `text`, of any existing post of this type. */
    public static function postsAspect(string $type, string $aspect): array
    {
        return $type === self::ANY_KIND ? ['posts:any'] : ["posts:$type:$aspect", ...self::posts($type)];
    }

    /** @return string[] Which posts of this type are in a list, such as `all`, `by:7` or `2024-03`, and their dates. */
    public static function postList(string $type, string $list = 'all'): array
    {
        return $type === self::ANY_KIND ? ['posts:any'] : ["posts:$type:$list", 'posts:any'];
    }

    /** @return string[] A query by this key of post meta. */
    public static function postMeta(string $key): array
    {
        return ["post-meta:$key", 'posts:any'];
    }

    /** @return string[] Which posts are in a term, and so its count. */
    public static function termPosts(int $termTaxonomyId): array
    {
        return ["term-posts:$termTaxonomyId", 'terms:any'];
    }

    /** @return string[] Anything about this term but its count. */
    public static function term(int $id, string $taxonomy): array
    {
        return $taxonomy === 'nav_menu' ? ["menu:$id"] : ["term:$id", ...self::terms($taxonomy)];
    }

    /** @return string[] Any existing term of a taxonomy; or their `count`, which exist (`all`), which are `used`. */
    public static function terms(string $taxonomy, string $aspect = ''): array
    {
        return $taxonomy === self::ANY_KIND ? ['terms:any'] : [rtrim("terms:$taxonomy:$aspect", ':'), 'terms:any'];
    }

    /** @return string[] The count of one term. */
    public static function termCount(int $termTaxonomyId, string $taxonomy): array
    {
        return ["term-posts:$termTaxonomyId", ...self::terms($taxonomy, 'count')];
    }

    /** @return string[] One user, or all. */
    public static function author(int $id = 0): array
    {
        return $id ? ["author:$id", 'authors'] : ['authors'];
    }

    /** @return string[] The approved comments of one post, or of all. */
    public static function comments(int $postId = 0): array
    {
        return $postId ? ["post:$postId:comments", 'comments'] : ['comments'];
    }

    /** @return string[] A kind of page, or a block template. */
    public static function template(string $name): array
    {
        return ["template:$name"];
    }

    /** @return string[] */
    public static function templatePart(string $slug): array
    {
        return ["template-part:$slug"];
    }

    /** @return string[] */
    public static function widgetArea(string $area): array
    {
        return ["widget:$area"];
    }

    /** @return string[] Every option and other named value in one of the ledger's profiles. */
    public static function profile(string $id): array
    {
        return ["options:$id"];
    }

    /** @return string[] Which posts have a slug that begins like this one. WordPress guesses by a slug's beginning. */
    public static function slug(string $slug, string $type): array
    {
        $tag = 'slug:' . substr($slug, 0, 2);
        return $type === self::ANY_KIND ? [$tag, 'slugs'] : ["$tag:$type", $tag, 'slugs'];
    }

    /** @return string[] How many revisions a post has, and which is the latest. REST tells anyone. */
    public static function revisions(int $postId): array
    {
        return $postId ? ["post:$postId:revisions", 'revisions'] : ['revisions'];
    }

    /** @return string[] A redirect or an error, which an event that lacks the facts may put an end to. */
    public static function unresolved(): array
    {
        return ['unresolved'];
    }

    /**
     * An event that gives only an id cannot name the lists and folded tags that it affects. It purges an umbrella.
     *
     * @param string[] $tags Without a blog's prefix.
     * @return string[] The umbrellas that must go with them.
     */
    public static function umbrellas(array $tags): array
    {
        $umbrellas = [];
        foreach (self::UMBRELLAS as $umbrella => $covered) {
            if (preg_grep($covered, $tags)) {
                $umbrellas[] = $umbrella;
            }
        }
        return $umbrellas;
    }
}
