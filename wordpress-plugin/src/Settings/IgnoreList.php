<?php

declare(strict_types=1);

namespace PurgeSidecar\Settings;

use InvalidArgumentException;

/** The names, and the keys of settings arrays, whose changes the owner has chosen not to purge for. */
final class IgnoreList
{
    private const FIELD = 'ignored';
    private const MAX_ENTRIES = 200;

    /** @return array<int, array{name: string, key?: string}> */
    public static function entries(): array
    {
        return StoredOptions::get(Settings::OPTION)[self::FIELD] ?? [];
    }

    /** @throws InvalidArgumentException When the list is full. */
    public static function add(string $name, string $key): void
    {
        $others = self::without($name, $key);
        if (count($others) >= self::MAX_ENTRIES) {
            throw new InvalidArgumentException(__('No more than 200 things can be ignored.', 'purge-sidecar'));
        }
        self::save([...$others, self::entry($name, $key)]);
    }

    public static function remove(string $name, string $key): void
    {
        self::save(self::without($name, $key));
    }

    public static function has(string $name, string $key = ''): bool
    {
        return in_array(self::entry($name, $key), self::entries(), true);
    }

    /** @return array{name: string, key?: string} */
    private static function entry(string $name, string $key): array
    {
        return $key === '' ? compact('name') : compact('name', 'key');
    }

    /** @return array<int, array{name: string, key?: string}> */
    private static function without(string $name, string $key): array
    {
        return array_values(array_filter(self::entries(), static fn($entry) => $entry !== self::entry($name, $key)));
    }

    /** @param array<int, array{name: string, key?: string}> $entries */
    private static function save(array $entries): void
    {
        StoredOptions::set(Settings::OPTION, [self::FIELD => $entries] + StoredOptions::get(Settings::OPTION));
    }
}
