<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Events\Posts\DesignEvents;
use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;

/** Events for options, transients and cache entries. */
final class ValueEvents
{
    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $events = [];
        foreach (Rows::changed($journal, 'options') as $name => [$before, $after]) {
            [$name, $old, $new] = [(string) $name, $before['option_value'] ?? '', $after['option_value'] ?? ''];
            if (Names::isTransient($name)) {
                // To store what was sought in vain is to fill a cache. Only pages that did without it can change.
                $isFill = !$before && did_filter("pre$name");
                $journal->noteValue($isFill ? Names::missing($name) : $name);
            } elseif (!self::differsOnlyInIgnoredKeys($name, $old, $new)) {
                array_push($events, ...self::optionEvents($name, $old, $new, $journal, $visibility));
            }
        }
        return $events;
    }

    /**
     * Call this after events(), which adds the transients that are kept among the options.
     *
     * @param bool $hasOtherEvents Whether the request has changed anything else that pages show.
     * @return array<int, array<string, mixed>>
     */
    public static function ofCaches(Journal $journal, Visibility $visibility, bool $hasOtherEvents): array
    {
        $stored = array_filter(array_keys($journal->values), static fn(string $name) => !$visibility->forgives($name));
        // Views store what they compute. One that has made a real change may store a new version number for it.
        $stored = $hasOtherEvents || !$visibility->isView() ? array_values($stored) : [];
        return self::dataEvents([...array_keys($journal->dropped), ...$stored], $visibility);
    }

    /**
     * @param string[] $names
     * @return array<int, array<string, mixed>>
     */
    public static function dataEvents(array $names, Visibility $visibility): array
    {
        return $visibility->isSharedView() ? [] : ReaderEvents::ofNames(array_unique($names), $visibility->ledger);
    }

    /**
     * @param array<int|string, mixed> $old
     * @param array<int|string, mixed> $new
     * @return array<int, int|string>
     */
    public static function changedKeys(array $old, array $new): array
    {
        $differs = static fn($key): bool => serialize($old[$key] ?? null) !== serialize($new[$key] ?? null);
        return array_values(array_filter(array_keys($old + $new), $differs));
    }

    private static function differsOnlyInIgnoredKeys(string $name, string $old, string $new): bool
    {
        $ignored = Rules::current()->ignoredKeys()[$name] ?? null;
        if (!$ignored || !is_serialized($old) || !is_serialized($new)) {
            return false;
        }
        $changed = self::changedKeys((array) maybe_unserialize($old), (array) maybe_unserialize($new));
        return !array_diff($changed, $ignored);
    }

    /** @return array<int, array<string, mixed>> */
    private static function optionEvents(
        string $name,
        string $old,
        string $new,
        Journal $journal,
        Visibility $visibility
    ): array {
        $isForgiven = $visibility->forgives($name);
        $events = $isForgiven ? [] : ReaderEvents::ofOption($name, $visibility->ledger);
        if (in_array($name, Names::SITE_WIDE_OPTIONS, true)) {
            $journal->everything = true;
        } elseif ($name === 'sticky_posts') {
            [$was, $is] = [wp_parse_id_list(maybe_unserialize($old)), wp_parse_id_list(maybe_unserialize($new))];
            $journal->stuck += array_fill_keys([...array_diff($was, $is), ...array_diff($is, $was)], true);
        } elseif (!$isForgiven && strncmp($name, 'theme_mods_', 11) === 0) {
            $keys = self::changedKeys((array) maybe_unserialize($old), (array) maybe_unserialize($new));
            $settings = array_map(static fn($key): string => Names::themeMod((string) $key), $keys);
            // A classic theme may make its palette of them.
            DesignEvents::forgetGlobalStyles();
            return [...$events, ...self::dataEvents($settings, $visibility)];
        } elseif (!$isForgiven && ($name === 'sidebars_widgets' || strncmp($name, 'widget_', 7) === 0)) {
            $areas = WidgetEvents::events($name, maybe_unserialize($old), maybe_unserialize($new), $visibility);
            return [...$events, ...$areas];
        }
        return $events;
    }
}
