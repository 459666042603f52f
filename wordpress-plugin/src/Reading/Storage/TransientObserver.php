<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Storage;

use Closure;
use PurgeSidecar\Cache\CacheProxy;
use PurgeSidecar\Cache\Transients;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Sql\Database;

/**
 * Records the transients that a response looked for in vain, and hides from it those that it is to compute anew.
 * OptionObserver records that they were read.
 */
final class TransientObserver
{
    private Recorder $recorder;
    /** @var array<string, true> Those that a persistent cache was seen to hold, or was given. */
    private array $present = [];
    /** @var array<string, true> */
    private array $seen = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    /** Call this after OptionObserver's. */
    public function register(): void
    {
        if (wp_using_ext_object_cache()) {
            CacheProxy::onRead(fn(string $group): ?Closure => $this->listenerFor($group));
            Transients::onSet(fn(string $name) => $this->present[$name] = true);
        } else {
            add_action('plugins_loaded', fn() => $this->watchOptions(), PHP_INT_MIN + 1);
        }
        $this->recorder->defer(function (): void {
            foreach ($this->recorder->blogs() as $blog => $reads) {
                Database::inBlog($blog, fn() => $this->recordMissing($reads));
            }
        });
    }

    private function listenerFor(string $group): ?Closure
    {
        if (!isset(Transients::GROUPS[$group])) {
            return null;
        }
        return function ($key, $value) use ($group): void {
            if ($value !== false) {
                $this->present[Transients::GROUPS[$group] . $key] = true;
            }
            $this->hideIfRecomputed(Transients::GROUPS[$group] . $key);
        };
    }

    /** This costs every read of an option a call, so it waits to see whether any integration needs it. */
    private function watchOptions(): void
    {
        if (Rules::current()->recomputesTransients()) {
            add_filter('pre_option', function ($value, $name = '') {
                if (\strncmp($name, '_transient_', 11) === 0) {
                    $this->hideIfRecomputed($name);
                }
                return $value;
            }, 10, 2);
        }
    }

    /** WordPress is reading it, and is about to pass it through a filter of its own name. */
    private function hideIfRecomputed(string $name): void
    {
        if (!isset($this->seen[$name]) && Rules::current()->isRecomputed($name)) {
            $filter = substr($name, 1);
            // What the response then stores, it may read back.
            add_filter($filter, static fn($value) => did_filter("pre_set_$filter") ? $value : false, PHP_INT_MIN);
        }
        $this->seen[$name] = true;
    }

    private function recordMissing(Reads $reads): void
    {
        foreach (preg_grep('/^(_site)?_transient_(?!timeout_)/', array_keys($reads->values)) as $name) {
            if (!$this->isPresent($name)) {
                $reads->values[Names::missing($name)] = true;
            }
        }
    }

    private function isPresent(string $name): bool
    {
        if (wp_using_ext_object_cache()) {
            // One blog's entry says nothing of another's.
            return isset($this->present[$name]) && count($this->recorder->blogs()) === 1;
        }
        return isset(wp_load_alloptions()[$name]) || wp_cache_get($name, 'options') !== false;
    }
}
