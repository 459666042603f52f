<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Options;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use WP_Query;

/**
 * Records options, transients and theme settings. Each read applies a filter that is named after it, and WordPress
 * counts those in `$wp_filters`. Looking at the counts costs nothing per read, and takes in reads made before this
 * plugin was loaded. What WordPress reads in every request and then does not use is discounted.
 */
final class OptionObserver
{
    private Recorder $recorder;

    /** @var array<string, int> Filter → how many times it had run at the last switch of blog. */
    private array $recorded = [];
    /** @var array<string, int> Option → how many of its reads since then were not used. */
    private array $unused = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
    }

    public function register(): void
    {
        add_filter('pre_option_posts_per_page', [$this, 'readByQuery'], 10, 2);
        add_filter('pre_option_sticky_posts', [$this, 'readByQuery'], 10, 2);
        // The answer changes only with that post.
        add_filter('is_sticky', function ($isSticky, $id = 0) {
            $this->recorder->reads->showPost((int) $id);
            $this->discount('sticky_posts');
            return $isSticky;
        }, PHP_INT_MIN, 2);
        if (is_multisite()) {
            add_action('switch_blog', function ($new, $old): void {
                $this->collect($this->recorder->of((int) $old));
                [$this->recorded, $this->unused] = [$GLOBALS['wp_filters'], []];
            }, PHP_INT_MIN, 2);
        }
        $this->recorder->defer(fn() => $this->collect($this->recorder->reads));
    }

    /**
     * @param mixed $value
     * @return mixed
     */
    public function readByQuery($value, string $name = '')
    {
        $caller = Caller::callBeyond(['get_option' => true], 3);
        if ($caller->name === 'WP_Query::get_posts') {
            $query = $caller->object;
            $isUsed = $name === 'sticky_posts' ? self::putsStickiesFirst($query) : self::usesPageSize($query);
            if (!$isUsed) {
                $this->discount($name);
            }
        }
        return $value;
    }

    public function discount(string $name, int $reads = 1): void
    {
        $this->unused[$name] = ($this->unused[$name] ?? 0) + $reads;
    }

    /** @param string[] $names */
    public function discountSoFar(array $names): void
    {
        foreach ($names as $name) {
            $this->unused[$name] = $this->runsOf("pre_option_$name");
        }
    }

    public function discountUnless(string $name, callable $isUsed): void
    {
        add_filter("pre_option_$name", function ($value) use ($name, $isUsed) {
            if (!$isUsed()) {
                $this->discount($name);
            }
            return $value;
        });
    }

    private function collect(Reads $reads): void
    {
        global $wp_filters;
        $ran = $this->recorded ? array_diff_assoc($wp_filters, $this->recorded) : $wp_filters;
        $filters = preg_grep('/^(pre_|theme_mod_)/', array_keys($ran));
        $values = array_fill_keys(self::after('pre(?:_option_|(?=_transient_|_site_transient_))', $filters), true);
        foreach ($this->unused as $name => $times) {
            if ($this->runsOf("pre_option_$name") <= $times) {
                unset($values[$name]);
            }
        }
        $this->addThemeMods($values, $filters);
        $reads->values += $values;
        foreach (is_multisite() ? self::after('pre(?:_site_option_|(?=_site_transient_))', $filters) : [] as $name) {
            $this->recorder->networkInterests["network:$name"] = true;
        }
    }

    /**
     * Each theme setting is read out of one option. If that accounts for all its reads, nothing used the rest.
     *
     * @param array<string, true> $values
     * @param string[] $filters
     */
    private function addThemeMods(array &$values, array $filters): void
    {
        $explained = 0;
        foreach (self::after('theme_mod_', $filters) as $key) {
            $values[Names::themeMod($key)] = true;
            $explained += $this->runsOf("theme_mod_$key");
        }
        $themes = self::after('pre_option_theme_mods_', $filters);
        if (count($themes) === 1 && $this->runsOf("pre_option_theme_mods_$themes[0]") === $explained) {
            unset($values["theme_mods_$themes[0]"]);
        }
    }

    /** Since the last switch of blog. */
    private function runsOf(string $filter): int
    {
        return ($GLOBALS['wp_filters'][$filter] ?? 0) - ($this->recorded[$filter] ?? 0);
    }

    /**
     * @param string[] $filters
     * @return string[] The rest of each name whose start matches the pattern.
     */
    private static function after(string $start, array $filters): array
    {
        return array_values(preg_filter("/^$start(?=.)/", '', $filters));
    }

    private static function usesPageSize(WP_Query $query): bool
    {
        return !$query->is_singular && !$query->is_feed && !$query->is_robots && !$query->get('nopaging');
    }

    private static function putsStickiesFirst(WP_Query $query): bool
    {
        $type = $query->query_vars['post_type'] ?? '';
        $isInternal = \is_string($type) && \strncmp($type, 'wp_', 3) === 0;
        return !$isInternal && $query->is_home && $query->get('paged') <= 1 && !$query->get('ignore_sticky_posts');
    }
}
