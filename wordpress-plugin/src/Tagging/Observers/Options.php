<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Caller;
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
    private const FOR_DATE_SCRIPTS = ['date_format', 'time_format', 'start_of_week'];
    private const WITH_OBJECT = DEBUG_BACKTRACE_PROVIDE_OBJECT | DEBUG_BACKTRACE_IGNORE_ARGS;

    private Recorder $recorder;

    /** @var array<string, int> Filter → how many of its runs have been recorded or discounted. */
    private array $counted = [];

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
        foreach (self::FOR_DATE_SCRIPTS as $name) {
            $this->discountUnless($name, static fn(): bool => !doing_action('wp_default_scripts')
                || strpos(Caller::beyond(['get_option' => true])->name, 'wp_default_packages') !== 0);
        }
        add_action('switch_blog', fn($new, $old) => $this->collect($recorder->of((int) $old)), PHP_INT_MIN, 2);
        $recorder->defer(function () use ($recorder): void {
            $this->collect($recorder->reads);
            if (array_intersect(['wp-date', 'moment'], $GLOBALS['wp_scripts']->done ?? [])) {
                $recorder->reads->values += array_fill_keys(self::FOR_DATE_SCRIPTS, true);
            }
        });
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
        $caller = Caller::beyond(['get_option' => true], self::WITH_OBJECT, 6);
        if ($caller->name === 'WP_Query::get_posts') {
            $this->queriesForStickies += (int) ($name === 'sticky_posts');
            $query = $caller->object;
            $isUsed = $name === 'sticky_posts' ? self::putsStickiesFirst($query) : self::usesPageSize($query);
            $isUsed || $this->discount($name);
        }
        return $value;
    }

    public function discount(string $name): void
    {
        $this->counted["pre_option_$name"] = ($this->counted["pre_option_$name"] ?? 0) + 1;
    }

    public function discountSoFar(string $name): void
    {
        $this->counted["pre_option_$name"] = did_filter("pre_option_$name");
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
        $ran = $wp_filters;
        foreach ($this->counted as $filter => $times) {
            if (($ran[$filter] ?? 0) > $times) {
                $ran[$filter] -= $times;
            } else {
                unset($ran[$filter]);
            }
        }
        $this->counted = $wp_filters;
        $filters = "\n" . implode("\n", array_keys($ran));
        $values = array_fill_keys(self::after('pre_option_', $filters), true);
        $values += array_fill_keys(self::after('pre(?=_transient_|_site_transient_)', $filters), true);
        $themeMods = 0;
        foreach (self::after('theme_mod_', $filters) as $key) {
            $values[Ledger::themeMod($key)] = true;
            $themeMods += $ran["theme_mod_$key"] ?? 0;
        }
        // Each theme setting is read out of one option. If that accounts for all its reads, nothing used the rest.
        $themes = self::after('pre_option_theme_mods_', $filters);
        if (count($themes) === 1 && ($ran["pre_option_theme_mods_$themes[0]"] ?? 0) === $themeMods) {
            unset($values["theme_mods_$themes[0]"]);
        }
        $reads->values += $values;
        foreach (is_multisite() ? self::after('pre(?:_site_option_|(?=_site_transient_))', $filters) : [] as $name) {
            $this->recorder->networkInterests["network:$name"] = true;
        }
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
