<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Lifetime;

use Closure;
use PurgeSidecar\Cache\CacheKeys;
use PurgeSidecar\Cache\CacheProxy;
use PurgeSidecar\Cache\Expiries;
use PurgeSidecar\Cache\Transients;
use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Sql\Database;

/**
 * Limits the life of a page that reads a transient or a cache entry that expires. What is read only while WordPress
 * boots, such as a licence's state, is taken not to be shown.
 */
final class ExpiryObserver
{
    private Recorder $recorder;

    /** @var array<string, int> Filter → how many times it had run after booting, or at the last switch of blog. */
    private array $counted = [];

    /** @var array<int, array<string, array<int|string, true>>> Blog → group → the keys read from a persistent cache. */
    private array $entries = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    /** Call this once WordPress has booted. */
    public function register(): void
    {
        if (wp_using_ext_object_cache()) {
            CacheProxy::onRead(fn(string $group): ?Closure => $this->listenerFor($group));
            $this->recorder->defer(fn() => $this->limitByEntries());
            return;
        }
        $this->counted = $GLOBALS['wp_filters'];
        $this->recorder->defer(fn() => $this->limitByTimeouts($this->takeTimeoutsRead()));
        if (is_multisite()) {
            add_action('switch_blog', function ($new, $old): void {
                if ($timeouts = $this->takeTimeoutsRead()) {
                    $this->recorder->defer(fn() => $this->limitByTimeouts($timeouts), (int) $old);
                }
            }, PHP_INT_MIN, 2);
        }
    }

    private function listenerFor(string $group): ?Closure
    {
        if (CacheKeys::isCore($group) && !isset(Transients::GROUPS[$group])) {
            return null;
        }
        return function ($key) use ($group): void {
            if (is_scalar($key) && CacheKeys::valueName($key, $group)) {
                $this->entries[get_current_blog_id()][$group][$key] = true;
            }
        };
    }

    private function limitByEntries(): void
    {
        foreach ($this->entries as $blog => $groups) {
            foreach ($groups as $group => $keys) {
                $group = (string) $group;
                $times = Database::inBlog($blog, static fn(): array => Expiries::of(array_keys($keys), $group));
                foreach ($times as $key => $time) {
                    $prefix = Transients::GROUPS[$group] ?? null;
                    $this->limit($prefix ? $prefix . $key : (string) CacheKeys::valueName($key, $group), $time);
                }
            }
        }
    }

    /** @return string[] The options that hold the expiry of each transient read since the last call. */
    private function takeTimeoutsRead(): array
    {
        $ran = array_keys(array_diff_assoc($GLOBALS['wp_filters'], $this->counted));
        $this->counted = $GLOBALS['wp_filters'];
        return array_unique(preg_filter('/^pre_(?:site_)?option_(?=(_site)?_transient_timeout_)/', '', $ran));
    }

    /** @param string[] $timeouts */
    private function limitByTimeouts(array $timeouts): void
    {
        foreach ($timeouts as $option) {
            // WordPress has just read it, so this costs no query.
            $time = (int) (strpos($option, '_site_') === 0 ? get_site_option($option) : get_option($option));
            if ($time > 0) {
                $this->limit((string) preg_replace('/timeout_/', '', $option, 1), $time);
            }
        }
    }

    private function limit(string $name, int $time): void
    {
        if (!Bookkeeping::covers($name) && !Rules::current()->isRecomputed($name)) {
            // An entry is still good during the second in which it expires.
            $this->recorder->lifetime->endAt($time + 1, "it reads $name, which expires");
        }
    }
}
