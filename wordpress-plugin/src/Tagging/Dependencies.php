<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/** Turns one blog's reads into tags, and enters in its ledger what the tags cannot hold. */
final class Dependencies
{
    /** Changes to these are reported as changes to their menu or template, which the response has a tag for. */
    private const TAGGED_BY_NAME = [
        'nav_menu_item' => 'menu:', 'wp_template_part' => 'template-part:', 'wp_template' => 'template:',
    ];

    /** The options that people are likeliest to purge by hand. */
    private const FIRST_OPTIONS = ['blogname' => true, 'blogdescription' => true];

    /** Among the ledger's names, one to a line. */
    private const OPTION_LINE = '/^(?!_|\*|[\w-]+:|widget-kinds$|purge_sidecar_).+/m';

    /** Works on the current blog. */
    public static function resolve(Reads $reads, bool $found): void
    {
        $tags = ' ' . implode(' ', array_keys($reads->chains));
        $named = array_filter(self::TAGGED_BY_NAME, static fn(string $start) => strpos($tags, " $start") !== false);
        foreach (self::cachedPosts(array_keys($reads->posts)) as $id => $post) {
            $type = $post->post_type ?? $reads->postTypes[$id] ?? Tags::ANY_KIND;
            if ($id < 1 || isset($named[$type])) {
                continue;
            }
            // A post that does not exist yet will purge only its base tag.
            $chain = $reads->posts[$id] || $type === Tags::ANY_KIND
                ? Tags::post($id, $type)
                : Tags::postLink($id, $type);
            $reads->add($chain);
            if ($post && ($post->post_status === 'publish' || $post->post_status === 'inherit')) {
                $reads->interests["posts:$type"] = true;
            } elseif ($post && $found) {
                $reads->interests[$chain[0]] = true;
            }
        }
        self::addCoreTransients($reads);
        $profile = (new Ledger())->remember(array_keys($reads->values), array_keys($reads->interests));
        $reads->add(Tags::profile($profile));
    }

    /** @return string[] The options read, for purging by hand: the page's own first, as they came last. */
    public static function options(Reads $reads): array
    {
        $names = array_intersect_key(self::FIRST_OPTIONS, $reads->values) + array_reverse($reads->values, true);
        preg_match_all(self::OPTION_LINE, implode("\n", array_keys($names)), $options);
        return $options[0];
    }

    /**
     * @param int[] $ids
     * @return iterable<int, object|false>
     */
    private static function cachedPosts(array $ids): iterable
    {
        foreach (array_chunk($ids, 200) as $chunk) {
            yield from wp_cache_get_multiple($chunk, 'posts');
        }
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
