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
        require_once __DIR__ . '/functions.php';
        // In the request that activates the plugin, the response is under way already.
        if (!Request::mayBeCacheable() || did_action('plugins_loaded')) {
            return;
        }
        $recorder = self::$recorder = new Recorder();
        $caches = new Observers\Caches($recorder, new Observers\Posts($recorder));
        new Observers\PostQueries($recorder);
        new Observers\PostLists($recorder);
        new Observers\Terms($recorder);
        new Observers\Queries($recorder);
        Observers\Widgets::observe($recorder, new Observers\Options($recorder));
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
