<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Reading\Observers;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Request;
use PurgeSidecar\Settings\Settings;

/** Labels each cacheable response with what it read, and with whether and how long it may be kept. */
final class ResponseTagging
{
    private static ?Recorder $recorder = null;

    public static function register(Settings $settings): void
    {
        // In the request that activates the plugin, the response is under way already.
        if (!Request::mayBeCacheable() || did_action('plugins_loaded')) {
            return;
        }
        $recorder = self::$recorder = new Recorder();
        $sharing = new Sharing();
        $sharing->register();
        if (!$sharing->isRequestPersonal()) {
            Observers::register($recorder);
        }
        (new HeldResponse(new Labels($settings, $recorder, $sharing), $recorder))->register();

        // WordPress answers 304 for a feed until some post is saved, so an edge that asks would keep its old copy.
        add_filter('request', [self::class, 'ignoreFeedValidators']);
    }

    /** @param string[] $tags */
    public static function addTags(array $tags): void
    {
        foreach (self::$recorder ? array_filter($tags, 'is_scalar') : [] as $tag) {
            if ($tag !== '') {
                self::$recorder->reads->addCustom((string) $tag);
            }
        }
    }

    public static function limitLifetime(int $seconds, string $reason): void
    {
        if (self::$recorder) {
            self::$recorder->lifetime->limit($seconds, $reason);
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
