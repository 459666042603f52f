<?php

declare(strict_types=1);

namespace PurgeSidecar\Tags;

/** Makes tags fit by folding: a family of tags gives way to one coarser tag. None is ever dropped. */
final class Budget
{
    /** Roughly how often a coarse tag is purged, by the first pattern that it matches. */
    private const COSTS = [
        '/^any$/' => 4096,
        '/(^|:)posts:any$/' => 512,
        '/(^|:)terms:any$/' => 24,
        '/(^|:)posts:post$/' => 32,
        '/(^|:)(posts:post:link|authors)$/' => 16,
        '/(^|:)posts:post:|(^|:)comments$/' => 8,
        '/(^|:)posts:(page|attachment|wp_[^:]+)$|:count$/' => 4,
        // Any other type may be one that visitors change, as every order does a product's stock.
        '/(^|:)posts:[^:]+$/' => 64,
        '/(^|:)posts:/' => 2,
    ];

    /**
     * @param array<string, string[]> $chains By their exact tag. Each ends in `any`.
     * @param array<string, true> $pinned Tags to keep for as long as anything else can be folded.
     * @param callable(string[]): bool $fits
     * @return string[] One tag of each chain.
     */
    public static function fold(array $chains, array $pinned, callable $fits): array
    {
        while (!$fits(array_column($chains, 0))) {
            $coarse = self::cheapestFold($chains, $pinned);
            if ($coarse === null) {
                return [Tags::ANY];
            }
            foreach (array_diff_key($chains, $pinned) as $tag => $chain) {
                if ($at = array_search($coarse, $chain, true)) {
                    unset($chains[$tag]);
                    $chains[$coarse] ??= array_slice($chain, (int) $at);
                }
            }
        }
        return array_column($chains, 0);
    }

    /**
     * @param array<string, string[]> $chains
     * @param array<string, true> $pinned
     */
    private static function cheapestFold(array $chains, array $pinned): ?string
    {
        $sizes = [];
        foreach (array_diff_key($chains, $pinned) as $chain) {
            for ($level = count($chain) - 1; $level > 0; $level--) {
                $sizes[$chain[$level]] = ($sizes[$chain[$level]] ?? 0) + 1;
            }
        }
        $worth = [];
        foreach ($sizes as $coarse => $size) {
            // A family whose coarse tag is there already folds for nothing. Beyond a few dozen, size says no more.
            $worth[$coarse] = isset($chains[$coarse]) ? INF : min($size - 1, 32) / self::cost($coarse);
        }
        return $worth && max($worth) > 0 ? (string) array_search(max($worth), $worth) : null;
    }

    private static function cost(string $coarse): int
    {
        foreach (self::COSTS as $pattern => $cost) {
            if (preg_match($pattern, $coarse)) {
                return $cost;
            }
        }
        return 1;
    }
}
