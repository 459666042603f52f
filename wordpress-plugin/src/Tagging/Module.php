<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

use PurgeSidecar\Settings;

/** Tags each cacheable response with what it read. */
final class Module
{
    private static ?Recorder $recorder = null;

    public static function register(Settings $settings): void
    {
        // In the request that activates the plugin, the response is under way already.
        if (!Request::mayBeCacheable() || did_action('plugins_loaded')) {
            return;
        }
        $recorder = self::$recorder = new Recorder();
        $posts = new Observers\Posts($recorder);
        $terms = new Observers\Terms($recorder, $posts);
        $caches = new Observers\Caches($recorder, $posts, $terms);
        new Observers\PostQueries($recorder, $posts);
        new Observers\PostLists($recorder);
        new Observers\TermQueries($recorder, $terms);
        new Observers\Queries($recorder);
        $options = new Observers\Options($recorder);
        new Observers\DateScripts($recorder, $options);
        Observers\Widgets::observe($recorder, $options);
        Observers\Comments::observe($recorder);
        Observers\Meta::observe($recorder);
        new Response($settings, $recorder, $caches);

        // WordPress answers 304 for a feed until some post is saved, so an edge that asks would keep its old copy.
        add_filter('request', [self::class, 'ignoreFeedValidators']);
    }

    /** @param string[] $tags */
    public static function addTags(array $tags): void
    {
        foreach (self::$recorder ? array_filter($tags, 'is_scalar') : [] as $tag) {
            $tag === '' || self::$recorder->reads->add([(string) $tag]);
        }
    }

    /**
     * @param mixed $queryVars
     * @return mixed
     */
    public static function ignoreFeedValidators($queryVars)
    {
        if (!empty($queryVars['feed'])) {
            unset($_SERVER['HTTP_IF_NONE_MATCH'], $_SERVER['HTTP_IF_MODIFIED_SINCE']);
        }
        return $queryVars;
    }
}
