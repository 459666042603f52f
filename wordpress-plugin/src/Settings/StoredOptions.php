<?php

declare(strict_types=1);

namespace PurgeSidecar\Settings;

/** Options that belong to the whole installation. On a single site they are autoloaded, so a read costs no query. */
final class StoredOptions
{
    /** Of the options and the outbox table. Raise it when an older plugin could misread either. */
    public const FORMAT = 1;

    /** @return array<string, mixed> */
    public static function get(string $name): array
    {
        $value = is_multisite() ? get_network_option(get_main_network_id(), $name) : get_option($name);
        return is_array($value) ? $value : [];
    }

    /**
     * Leaves alone what a newer plugin has stored.
     *
     * @param array<string, mixed> $value
     * @return bool Whether the database changed.
     */
    public static function set(string $name, array $value): bool
    {
        if (self::isNewer(self::get($name))) {
            return false;
        }
        $value['format'] = self::FORMAT;
        return is_multisite()
            ? update_network_option(get_main_network_id(), $name, $value)
            : update_option($name, $value, true);
    }

    /** @param array<string, mixed> $stored */
    public static function isNewer(array $stored): bool
    {
        return ($stored['format'] ?? 0) > self::FORMAT;
    }
}
