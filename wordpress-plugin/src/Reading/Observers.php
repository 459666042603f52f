<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading;

use PurgeSidecar\Reading\Content\CommentObserver;
use PurgeSidecar\Reading\Content\MetaObserver;
use PurgeSidecar\Reading\Content\PostListObserver;
use PurgeSidecar\Reading\Content\PostObserver;
use PurgeSidecar\Reading\Content\PostQueryObserver;
use PurgeSidecar\Reading\Content\TermObserver;
use PurgeSidecar\Reading\Content\TermQueryObserver;
use PurgeSidecar\Reading\Lifetime\ClockObserver;
use PurgeSidecar\Reading\Lifetime\ExpiryObserver;
use PurgeSidecar\Reading\Options\DateScriptObserver;
use PurgeSidecar\Reading\Options\OptionObserver;
use PurgeSidecar\Reading\Options\WidgetObserver;
use PurgeSidecar\Reading\Storage\CacheObserver;
use PurgeSidecar\Reading\Storage\SqlObserver;
use PurgeSidecar\Reading\Storage\TransientObserver;

/** Everything that watches a render. Each observer enters what it sees in the recorder. */
final class Observers
{
    public static function register(Recorder $recorder): void
    {
        $recorder->register();

        $posts = new PostObserver($recorder);
        $terms = new TermObserver($recorder, $posts);
        $options = new OptionObserver($recorder);
        $posts->register();
        $terms->register();
        (new CacheObserver($recorder, $posts, $terms))->register();
        (new PostQueryObserver($recorder))->register();
        (new PostListObserver($recorder))->register();
        (new TermQueryObserver($recorder, $terms))->register();
        (new SqlObserver($recorder))->register();
        $options->register();
        (new TransientObserver($recorder))->register();
        (new DateScriptObserver($recorder, $options))->register();
        WidgetObserver::register($recorder, $options);
        CommentObserver::register($recorder);
        MetaObserver::register($recorder);

        add_action('wp_loaded', static function () use ($recorder): void {
            (new ExpiryObserver($recorder))->register();
            (new ClockObserver($recorder))->register();
        }, PHP_INT_MAX);
    }
}
