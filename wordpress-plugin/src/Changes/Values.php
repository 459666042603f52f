<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes;

/** Events for options and other named values. */
final class Values
{
    /** In place of an earlier value, when all that is known is that there was a write. */
    public const UNKNOWN = "\0unknown";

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
        foreach ($journal->values as $name => $old) {
            $name = (string) $name;
            $isOption = !preg_match('/^(table|cache):/', $name);
            $new = $isOption ? get_option($name) : null;
            if ($old !== self::UNKNOWN && (string) maybe_serialize($old) === (string) maybe_serialize($new)) {
                continue;
            }
            /** Filters the options whose change purges the site, such as those that a must-use plugin reads early. */
            if (in_array($name, (array) apply_filters('purge_sidecar_site_wide_options', self::SITE_WIDE), true)) {
                $journal->everything = true;
            } elseif ($name === 'sticky_posts') {
                [$old, $new] = [array_map('intval', (array) $old), array_map('intval', (array) $new)];
                $journal->stuck += array_fill_keys([...array_diff($old, $new), ...array_diff($new, $old)], true);
            } elseif ($name === 'sidebars_widgets' || strncmp($name, 'widget_', 7) === 0) {
                array_push($events, ...Widgets::events($name, $old, $new, $visibility));
            }
            $subject = $isOption ? ['type' => 'option', 'key' => $name] : ['type' => 'data', 'name' => $name];
            array_push($events, ...self::ifRead($subject, $name, $visibility));
        }
        return $events;
    }

    /**
     * @param array<string, string> $event
     * @return array<int, array<string, mixed>> The event with its readers, or nothing if no page reads the value.
     */
    public static function ifRead(array $event, string $name, Visibility $visibility): array
    {
        $profiles = $visibility->readersOf($name);
        return $profiles === null ? [] : [$event + (count($profiles) > self::MAX_PROFILES ? [] : compact('profiles'))];
    }
}
