<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Options;

use PurgeSidecar\Reading\Recorder;

/** WordPress reads the date settings in every request, for two scripts that few pages print. Only those use them. */
final class DateScriptObserver
{
    private const OPTIONS = ['date_format', 'time_format', 'start_of_week'];
    private const CORE_CALLBACKS = ['wp_default_scripts', 'wp_default_packages', 'wp_default_script_modules'];

    private Recorder $recorder;
    private OptionObserver $options;
    /** @var array<string, int> How often each had been read when WordPress began to register its scripts. */
    private array $readsBefore = [];

    public function __construct(Recorder $recorder, OptionObserver $options)
    {
        $this->recorder = $recorder;
        $this->options = $options;
    }

    public function register(): void
    {
        add_action('wp_default_scripts', [$this, 'registering'], 9);
        add_action('wp_default_scripts', [$this, 'registered']);
        $this->recorder->defer(function (): void {
            if (array_intersect(['wp-date', 'moment'], $GLOBALS['wp_scripts']->done ?? [])) {
                $this->recorder->reads->values += array_fill_keys(self::OPTIONS, true);
            }
        });
    }

    public function registering(): void
    {
        foreach (self::OPTIONS as $name) {
            $this->readsBefore[$name] = did_filter("pre_option_$name");
        }
    }

    public function registered(): void
    {
        $callbacks = [];
        foreach ($GLOBALS['wp_filter']['wp_default_scripts']->callbacks as $ofOnePriority) {
            array_push($callbacks, ...array_column($ofOnePriority, 'function'));
        }
        $first = (int) array_search([$this, 'registering'], $callbacks, true) + 1;
        $end = (int) array_search([$this, 'registered'], $callbacks, true);
        $between = array_slice($callbacks, $first, $end - $first);
        // What anyone else has read meanwhile may be for a script of their own.
        if ($between === array_slice(self::CORE_CALLBACKS, 0, count($between))) {
            foreach ($this->readsBefore as $name => $reads) {
                $this->options->discount($name, did_filter("pre_option_$name") - $reads);
            }
        }
    }
}
