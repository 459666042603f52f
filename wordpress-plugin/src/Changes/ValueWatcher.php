<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\CacheKeys;
use PurgeSidecar\Tagging\CacheProxy;

/** Enters changes to options, transients and plugins' entries in a persistent object cache in the journal. */
final class ValueWatcher
{
    private const MAX_MISSES = 1000;

    private Batch $batch;
    private bool $watchingCache = false;

    /** @var array<string, true> Entries that were not in the cache: to store one then is to fill it, not to change it. */
    private array $misses = [];

    public function __construct(Batch $batch)
    {
        $this->batch = $batch;
        add_action('add_option', fn($name) => $this->changing((string) $name, false));
        add_action('update_option', fn($name, $old) => $this->changing((string) $name, $old), 10, 2);
        add_action('delete_option', fn($name) => $this->changing((string) $name, get_option($name)));
        if (wp_using_ext_object_cache()) {
            $hooks = ['deleted_transient', version_compare($GLOBALS['wp_version'], '6.8-a', '<') ? 'setted_transient' : 'set_transient'];
            foreach ($hooks as $hook) {
                add_action($hook, fn($name) => $this->changing("_transient_$name", Values::UNKNOWN));
            }
            // Not sooner: a cache plugin's own screens need to find their class in `$wp_object_cache`.
            add_action('purge_sidecar_writing', [$this, 'watchCache']);
        }
    }

    public function watchCache(): void
    {
        if ($this->watchingCache) {
            return;
        }
        $this->watchingCache = true;
        CacheProxy::onRead(function ($key, string $group, bool $found): void {
            if (!$found && ($name = CacheKeys::valueName($key, $group))) {
                $this->misses = [$name => true] + array_slice($this->misses, 0, self::MAX_MISSES);
            }
        });
        CacheProxy::onWrite(function ($key, string $group, string $method): void {
            $name = $group === 'transient' ? null : CacheKeys::valueName($key, $group);
            if ($name && !(isset($this->misses[$name]) && strncmp($method, 'set', 3) === 0)) {
                $this->changing($name, Values::UNKNOWN);
            }
        });
    }

    /** @param mixed $old */
    private function changing(string $name, $old): void
    {
        if (!Visibility::isBookkeeping($name)) {
            $this->batch->journal()->values += [$name => $old];
        }
    }
}
