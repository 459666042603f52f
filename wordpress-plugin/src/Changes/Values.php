<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

use PurgeSidecar\Tagging\Ledger;

/** Events for options and other named values. */
final class Values
{
    /** WordPress reads these before any plugin can watch, and every page depends on them. */
    private const SITE_WIDE = [
        'active_plugins', 'template', 'stylesheet', 'siteurl', 'home', 'WPLANG', 'blog_charset', 'db_version',
    ];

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
        foreach (array_keys($journal->values) as $name) {
            array_push($events, ...self::dataEvents($name, $visibility));
        }
        return $events;
    }

    /** @return array<int, array<string, mixed>> */
    public static function dataEvents(string $name, Visibility $visibility): array
    {
        return self::ifRead(['type' => 'data', 'name' => Ledger::pattern($name)], $name, $visibility);
    }

    /** @return array<int, array<string, mixed>> */
    private static function optionEvents(
        string $name,
        string $old,
        string $new,
        Journal $journal,
        Visibility $visibility
    ): array {
        if (strncmp($name, '_transient_', 11) === 0) {
            return self::dataEvents($name, $visibility);
        }
        $events = self::ifRead(['type' => 'option', 'key' => $name], $name, $visibility);
        /** Filters the options whose change purges the site, such as those that a must-use plugin reads early. */
        if (in_array($name, (array) apply_filters('purge_sidecar_site_wide_options', self::SITE_WIDE), true)) {
            $journal->everything = true;
        } elseif ($name === 'sticky_posts') {
            [$was, $is] = [wp_parse_id_list(maybe_unserialize($old)), wp_parse_id_list(maybe_unserialize($new))];
            $journal->stuck += array_fill_keys([...array_diff($was, $is), ...array_diff($is, $was)], true);
        } elseif (($name === 'sidebars_widgets' || strncmp($name, 'widget_', 7) === 0) && !$visibility->isViewing()) {
            $areas = Widgets::events($name, maybe_unserialize($old), maybe_unserialize($new), $visibility);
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
