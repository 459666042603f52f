<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\CacheKeys;
use PurgeSidecar\Tagging\CacheProxy;

/** Notes changes to what themes and plugins cache: transients, and entries in a persistent object cache. */
final class CacheWatcher
{
    private const MAX_MISSES = 1000;
    private const UNPUBLISHED = ['new', 'auto-draft', 'draft', 'pending'];

    private Batch $batch;
    private bool $watching = false;
    private bool $savingDraft = false;

    /** @var array<string, true> Entries that were not there: to store one then is to fill the cache, not to change it. */
    private array $misses = [];

    public function __construct(Batch $batch)
    {
        $this->batch = $batch;
        add_action('transition_post_status', function ($new, $old, $post): void {
            $this->savingDraft = $post->post_type === 'revision' || !array_diff([$new, $old], self::UNPUBLISHED);
        }, PHP_INT_MIN, 3);
        add_action('wp_insert_post', fn() => $this->savingDraft = false, PHP_INT_MAX);
        // Without a persistent cache, transients are rows of the options table, and are seen there.
        if (wp_using_ext_object_cache()) {
            $set = version_compare($GLOBALS['wp_version'], '6.8-a', '<') ? 'setted_transient' : 'set_transient';
            foreach ([$set, 'deleted_transient'] as $hook) {
                add_action($hook, fn($name) => $this->note("_transient_$name"));
            }
        }
    }

    /** Many plugins empty their caches at every save. After a draft's, they fill again with what they held. */
    public function isEmptiedInVain(string $name): bool
    {
        return $this->savingDraft && preg_match('/^(_transient_|cache:)/', $name);
    }

    /** Not before the first write: a cache plugin's own screens need to find their class in `$wp_object_cache`. */
    public function start(): void
    {
        if ($this->watching || !wp_using_ext_object_cache()) {
            return;
        }
        $this->watching = true;
        CacheProxy::onRead(function ($key, string $group, bool $found): void {
            if (!$found && ($name = CacheKeys::valueName($key, $group))) {
                $this->misses = count($this->misses) < self::MAX_MISSES ? $this->misses : [];
                $this->misses[$name] = true;
            }
        });
        CacheProxy::onWrite(function ($key, string $group, string $method): void {
            $name = CacheKeys::valueName($key, $group);
            if ($name && !(isset($this->misses[$name]) && strncmp($method, 'set', 3) === 0)) {
                $this->note($name);
            }
        });
    }

    private function note(string $name): void
    {
        if (!Visibility::isBookkeeping($name) && !$this->isEmptiedInVain($name)) {
            $this->batch->journal()->noteValue($name);
        }
    }
}
