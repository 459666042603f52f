<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\Reads;
use PurgeSidecar\Tagging\Recorder;

/**
 * Records options, transients and theme settings. Each read applies a filter that is named after it, and WordPress
 * counts those in `$wp_filters`. Looking at the counts costs nothing per read, and takes in reads made before this
 * plugin was loaded. What WordPress reads in every request and then does not use is discounted.
 */
final class Options
{
    private const WITH_OBJECT = DEBUG_BACKTRACE_PROVIDE_OBJECT | DEBUG_BACKTRACE_IGNORE_ARGS;

    private Recorder $recorder;

    /** @var array<string, int> Filter → how many times it had run at the last switch of blog. */
    private array $recorded = [];
    /** @var array<string, int> Option → how many of its reads since then were not used. */
    private array $unused = [];
    private int $queriesForStickies = 0;

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
        add_filter('pre_option_posts_per_page', [$this, 'readByQuery'], 10, 2);
        add_filter('pre_option_sticky_posts', [$this, 'readByQuery'], 10, 2);
        // The answer changes only with that post.
        add_filter('is_sticky', function ($isSticky, $id = 0) use ($recorder) {
            $recorder->reads->showPost((int) $id);
            $this->discount('sticky_posts');
            return $isSticky;
        }, PHP_INT_MIN, 2);
        if (is_multisite()) {
            add_action('switch_blog', function ($new, $old) use ($recorder): void {
                $this->collect($recorder->of((int) $old));
                [$this->recorded, $this->unused] = [$GLOBALS['wp_filters'], []];
            }, PHP_INT_MIN, 2);
        }
        $recorder->defer(fn() => $this->collect($recorder->reads));
    }

    /**
     * @param mixed $value
     * @return mixed
     */
    public function readByQuery($value, string $name = '')
    {
        // A query asks for sticky posts once at most. Themes ask for each post they list, which is not worth a trace.
        if ($name === 'sticky_posts' && did_action('pre_get_posts') <= $this->queriesForStickies) {
            return $value;
        }
        // This method, WP_Hook, apply_filters() and get_option() come first.
        $caller = \debug_backtrace(self::WITH_OBJECT, 5)[4] ?? [];
        if (($caller['class'] ?? '') === 'WP_Query' && $caller['function'] === 'get_posts') {
            $query = $caller['object'];
            $this->queriesForStickies += (int) ($name === 'sticky_posts');
            $isUsed = $name === 'sticky_posts' ? self::putsStickiesFirst($query) : self::usesPageSize($query);
            $isUsed || $this->discount($name);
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
            $isUsed() || $this->discount($name);
            return $value;
        });
    }

    private function collect(Reads $reads): void
    {
        global $wp_filters;
        $ran = $this->recorded ? array_diff_assoc($wp_filters, $this->recorded) : $wp_filters;
        $filters = "\n" . implode("\n", array_keys($ran));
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
     */
    private function addThemeMods(array &$values, string $filters): void
    {
        $explained = 0;
        foreach (self::after('theme_mod_', $filters) as $key) {
            $values[Ledger::themeMod($key)] = true;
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

    /** @return string[] The rest of each line whose start matches the pattern. */
    private static function after(string $start, string $lines): array
    {
        preg_match_all("/\n$start\\K.+/", $lines, $matches);
        return $matches[0];
    }

    private static function usesPageSize(\WP_Query $query): bool
    {
        return !$query->is_singular && !$query->is_feed && !$query->is_robots && !$query->get('nopaging');
    }

    private static function putsStickiesFirst(\WP_Query $query): bool
    {
        $type = $query->query_vars['post_type'] ?? '';
        $isInternal = \is_string($type) && \strncmp($type, 'wp_', 3) === 0;
        return !$isInternal && $query->is_home && $query->get('paged') <= 1 && !$query->get('ignore_sticky_posts');
    }
}
