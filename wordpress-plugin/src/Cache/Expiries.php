<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

/** When entries of a persistent object cache expire. No cache tells, so each gets a small entry beside it that does. */
final class Expiries
{
    /** A render that read an entry in its last moment must still find its expiry. */
    private const KEPT_LONGER_SECONDS = 60;

    /** @param int|string $key */
    public static function note($key, string $group, int $seconds): void
    {
        if ($seconds > 0) {
            wp_cache_set(self::keyBeside($key), time() + $seconds, $group, $seconds + self::KEPT_LONGER_SECONDS);
        }
    }

    /**
     * @param array<int, int|string> $keys
     * @return array<int|string, int> By key, for those that are known to expire.
     */
    public static function of(array $keys, string $group): array
    {
        $notes = wp_cache_get_multiple(array_map([self::class, 'keyBeside'], $keys), $group);
        $times = array_map(static fn($key): int => (int) ($notes[self::keyBeside($key)] ?? 0), $keys);
        $isCurrent = static fn(int $time): bool => $time > time() - self::KEPT_LONGER_SECONDS;
        return array_filter(array_combine($keys, $times), $isCurrent);
    }

    /** @param int|string $key In the entry's own group, it belongs to the same blog and is flushed with it. */
    private static function keyBeside($key): string
    {
        return CacheKeys::OWN_PREFIX . 'expiry1_' . md5((string) $key);
    }
}
