<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Watchers;

use Closure;
use PurgeSidecar\Cache\CacheKeys;
use PurgeSidecar\Cache\CacheProxy;
use PurgeSidecar\Cache\Expiries;
use PurgeSidecar\Cache\Transients;
use PurgeSidecar\Changes\Pending\PendingChanges;
use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Runtime\Caller;

/** Notes changes to what themes and plugins cache: transients, and entries in a persistent object cache. */
final class CacheWatcher
{
    private const MAX_MISSES = 1000;
    private const UNPUBLISHED = ['new', 'auto-draft', 'draft', 'pending'];

    private PendingChanges $pending;
    private bool $watching = false;

    /** @var ?array<string, true> Entries deleted before any write to the database; null once there is one. */
    private ?array $early = [];

    /** @var array<int, bool> The posts being saved → whether each is only a draft or a revision. */
    private array $saving = [];

    /** @var array<string, int> Action → how many of its runs have been seen. */
    private array $counted = [];

    /** @var array<string, int> The entries that were not there when last read → the blog that they were read on. */
    private array $misses = [];

    public function __construct(PendingChanges $pending)
    {
        $this->pending = $pending;
    }

    public function register(): void
    {
        if (is_multisite()) {
            add_action('switch_blog', fn($new, $old) => $this->noteDeletedTransients((int) $old), PHP_INT_MIN, 2);
        }
        // Without a persistent cache, transients are rows of the options table, and are seen there.
        if (wp_using_ext_object_cache()) {
            Transients::onSet(function (string $name, string $key, string $group, int $seconds): void {
                Expiries::note($key, $group, $seconds);
                $this->note($this->fills($name) ? Names::missing($name) : $name, false);
            });
        }
        // Otherwise not before the first write: a cache plugin's screens and commands need to find their own class.
        if (PHP_SAPI !== 'cli' && (!is_admin() || ($_SERVER['REQUEST_METHOD'] ?? 'GET') !== 'GET')) {
            $this->watch();
        }
    }

    /** Many plugins empty their caches at every save. After a draft's, they fill again with what they held. */
    public function isEmptiedInVain(string $name): bool
    {
        $savesOnlyDrafts = $this->saving && !in_array(false, $this->saving, true);
        return $savesOnlyDrafts && Names::isCacheEntry($name);
    }

    /**
     * Pages outlive the transients that they were made from, so a deletion counts even when it finds nothing.
     * Its only trace then is an action named after the transient, which WordPress counts in `$wp_actions`.
     */
    public function noteDeletedTransients(?int $blog = null): void
    {
        global $wp_actions;
        foreach (preg_grep('/^delete(_site)?_transient_/', array_keys($wp_actions)) ?: [] as $action) {
            if ($wp_actions[$action] !== ($this->counted[$action] ?? 0)) {
                $this->counted[$action] = $wp_actions[$action];
                $this->note(substr($action, strlen('delete')), true, $blog);
            }
        }
    }

    /** Call this before each write to the database. */
    public function start(): void
    {
        if ($this->early !== null) {
            [$early, $this->early] = [$this->early, null];
            foreach (array_keys($early) as $name) {
                $this->noteDropped($name);
            }
            $this->followSaves();
        }
        $this->watch();
    }

    public function noteDropped(string $name): void
    {
        $this->note($name, true);
    }

    private function note(string $name, bool $isDropped, ?int $blog = null): void
    {
        $entry = Names::withoutMissing($name);
        if (Bookkeeping::covers($entry) || $this->isEmptiedInVain($entry)) {
            return;
        }
        if (is_multisite() && ($entry === CacheKeys::WHOLE_CACHE || strpos($entry, '_site_') === 0)) {
            $this->pending->journal(PendingChanges::NETWORK)->values[$entry] = true;
        } elseif ($isDropped) {
            $this->pending->journal($blog)->noteDropped($name);
        } else {
            $this->pending->journal($blog)->noteValue($name);
        }
    }

    /** Whether to store an entry now fills the cache. To store it once more would change it. */
    private function fills(string $name): bool
    {
        $wasMissing = ($this->misses[$name] ?? null) === get_current_blog_id();
        unset($this->misses[$name]);
        return $wasMissing;
    }

    private function followSaves(): void
    {
        add_action('transition_post_status', function ($new, $old, $post): void {
            $this->noteDeletedTransients();
            if (Caller::within('wp_insert_post')) {
                $isDraft = $post->post_type === 'revision' || !array_diff([$new, $old], self::UNPUBLISHED);
                $this->saving[(int) $post->ID] = $isDraft;
            }
        }, PHP_INT_MIN, 3);
        add_action('wp_insert_post', function ($id): void {
            $this->noteDeletedTransients();
            unset($this->saving[(int) $id]);
        }, PHP_INT_MAX);
    }

    private function watch(): void
    {
        if ($this->watching || !wp_using_ext_object_cache()) {
            return;
        }
        $this->watching = true;
        CacheProxy::onRead(fn(string $group): ?Closure => $this->missListener($group));
        CacheProxy::onWrite(function (string $name, string $method): void {
            if (strncmp($method, 'set', 3) === 0 && $this->fills($name)) {
                return;
            }
            $isDropped = preg_match('/^(delete|flush)/', $method) === 1;
            if ($this->early === null) {
                $this->note($name, $isDropped);
            } elseif ($isDropped) {
                $this->early[count($this->early) < self::MAX_MISSES ? $name : Names::pattern($name)] = true;
            }
        });
    }

    private function missListener(string $group): ?Closure
    {
        $start = Transients::GROUPS[$group] ?? null;
        if (!$start && CacheKeys::isCore($group)) {
            return null;
        }
        return function ($key, $value) use ($group, $start): void {
            $name = $start ? $start . $key : CacheKeys::valueName($key, $group);
            if ($name === null) {
                return;
            }
            if (count($this->misses) >= self::MAX_MISSES) {
                $this->misses = [];
            }
            unset($this->misses[$name]);
            if ($value === false) {
                $this->misses[$name] = get_current_blog_id();
            }
        };
    }
}
