<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Names;

/** Events for options and other named values. */
final class ValueEvents
{
    /** These decide which code runs, and at what address. */
    private const SITE_WIDE = ['active_plugins', 'template', 'stylesheet', 'siteurl', 'home'];

    /** Past this, purging each profile costs more than purging the one tag that they all share. */
    private const MAX_PROFILES = 60;

    /** @return array<int, array<string, mixed>> */
    public static function events(Journal $journal, Visibility $visibility): array
    {
        $events = [];
        foreach (Rows::changed($journal, 'options') as $name => [$before, $after]) {
            [$old, $new] = [$before['option_value'] ?? '', $after['option_value'] ?? ''];
            array_push($events, ...self::optionEvents((string) $name, $old, $new, $journal, $visibility));
        }
        return [...$events, ...self::dataEvents(array_keys($journal->values), $visibility)];
    }

    /**
     * @param string[] $names
     * @return array<int, array<string, mixed>>
     */
    public static function dataEvents(array $names, Visibility $visibility): array
    {
        $events = [];
        foreach (Names::patterns($names) as $name) {
            array_push($events, ...self::ifRead(['type' => 'data', 'name' => $name], $name, $visibility));
        }
        return $events;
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

    /** @return array<int, array<string, mixed>> */
    private static function optionEvents(
        string $name,
        string $old,
        string $new,
        Journal $journal,
        Visibility $visibility
    ): array {
        if (Names::isTransient($name)) {
            return self::dataEvents([$name], $visibility);
        }
        $events = self::ifRead(['type' => 'option', 'key' => $name], Names::pattern($name), $visibility);
        if (in_array($name, self::SITE_WIDE, true)) {
            $journal->everything = true;
        } elseif ($name === 'sticky_posts') {
            [$was, $is] = [wp_parse_id_list(maybe_unserialize($old)), wp_parse_id_list(maybe_unserialize($new))];
            $journal->stuck += array_fill_keys([...array_diff($was, $is), ...array_diff($is, $was)], true);
        } elseif (strncmp($name, 'theme_mods_', 11) === 0) {
            $keys = self::changedKeys((array) maybe_unserialize($old), (array) maybe_unserialize($new));
            $settings = array_map(static fn($key): string => Names::themeMod((string) $key), $keys);
            if (!$visibility->isViewing()) {
                // A classic theme may make its palette of them.
                DesignEvents::forgetGlobalStyles();
            }
            return [...$events, ...self::dataEvents($settings, $visibility)];
        } elseif (($name === 'sidebars_widgets' || strncmp($name, 'widget_', 7) === 0) && !$visibility->isViewing()) {
            $areas = WidgetEvents::events($name, maybe_unserialize($old), maybe_unserialize($new), $visibility);
            return [...$events, ...$areas];
        }
        return $events;
    }

    /**
     * @param array<string, string> $event
     * @return array<int, array<string, mixed>> The event with its readers, or nothing if no page reads the value.
     */
    private static function ifRead(array $event, string $name, Visibility $visibility): array
    {
        $profiles = $visibility->readersOf($name);
        return $profiles === null ? [] : [$event + (count($profiles) > self::MAX_PROFILES ? [] : compact('profiles'))];
    }
}
