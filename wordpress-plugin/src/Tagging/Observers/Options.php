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
    private const FILTER = '/\n((pre_option_|pre_transient_|pre_site_option_|theme_mod_)(.+))/';
    private const FOR_EVERY_QUERY = ['posts_per_page', 'sticky_posts'];
    private const FOR_DATE_SCRIPTS = ['date_format', 'time_format', 'start_of_week'];

    private Recorder $recorder;

    /** @var array<string, int> Filter → how many of its runs have been recorded or discounted. */
    private array $counted = [];

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
        foreach (self::FOR_EVERY_QUERY as $name) {
            $this->discountUnless($name, fn(): bool => $this->isUsedByQuery($name));
        }
        foreach (self::FOR_DATE_SCRIPTS as $name) {
            $this->discountUnless($name, static fn(): bool => did_action('wp_loaded')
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
        [$options, $themeMods] = [[], 0];
        preg_match_all(self::FILTER, "\n" . implode("\n", array_keys($wp_filters)), $matches, PREG_SET_ORDER);
        foreach ($matches as [, $filter, $kind, $name]) {
            $times = ($wp_filters[$filter] ?? 0) - ($this->counted[$filter] ?? 0);
            if ($times < 1) {
                continue;
            }
            $this->counted[$filter] = $wp_filters[$filter];
            if ($kind === 'theme_mod_') {
                $options[Ledger::themeMod($name)] = true;
                $themeMods += $times;
            } elseif ($kind !== 'pre_site_option_') {
                $options[$kind === 'pre_transient_' ? "_transient_$name" : $name] = $times;
            } elseif (is_multisite()) {
                $this->recorder->networkInterests["network:$name"] = true;
            }
        }
        // Each theme setting is read out of one option. If that accounts for all its reads, nothing used the rest.
        $all = preg_grep('/^theme_mods_/', array_keys($options)) ?: [];
        if (count($all) === 1 && $options[reset($all)] === $themeMods) {
            unset($options[reset($all)]);
        }
        $reads->values += array_fill_keys(array_keys($options), true);
    }

    private function isUsedByQuery(string $name): bool
    {
        $reads = $this->recorder->reads;
        $caller = Caller::beyond(['get_option' => true], true);
        if ($caller->name === 'is_sticky') {
            $reads->showPost((int) (($caller->args[0] ?? 0) ?: get_the_ID()));
            return false;
        }
        if ($caller->name !== 'WP_Query::get_posts') {
            return true;
        }
        $query = $caller->object;
        if ($name === 'posts_per_page') {
            return !$query->is_singular && !$query->is_feed && !$query->is_robots && !$query->get('nopaging');
        }
        $type = $query->get('post_type');
        $internal = is_string($type) && strncmp($type, 'wp_', 3) === 0;
        return $query->is_home && !$internal && $query->get('paged') <= 1 && !$query->get('ignore_sticky_posts');
    }
}
