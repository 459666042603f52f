<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;

/** Events that purge the pages that have read a name, as the ledger tells. */
final class ReaderEvents
{
    /** Past this many, the names of one pattern are purged together. */
    private const MAX_NAMES = 60;
    /** So many profiles are purged by the one tag that all pages share, if they are also nearly all that there are. */
    private const MANY_PROFILES = 60;
    private const NEARLY_ALL = 0.9;

    /** @return array<int, array<string, mixed>> */
    public static function ofOption(string $name, Ledger $ledger): array
    {
        $profiles = [...$ledger->profilesWith(Names::pattern($name)), ...self::searchersOf($name, $ledger)];
        $isShown = $profiles || Visibility::isAlwaysShown($name);
        return $isShown ? [self::naming(['type' => 'option', 'key' => $name], $profiles, $ledger)] : [];
    }

    /**
     * @param string[] $names A pattern stands for all of its names, and so does a start with a final `%`.
     * @return array<int, array<string, mixed>>
     */
    public static function ofNames(array $names, Ledger $ledger): array
    {
        $byPattern = [];
        foreach ($names as $name) {
            $byPattern[Names::pattern($name)][] = $name;
        }
        $events = [];
        foreach ($byPattern as $pattern => $exact) {
            array_push($events, ...self::ofPattern((string) $pattern, $exact, $ledger));
        }
        return $events;
    }

    /**
     * @param string[] $names
     * @return array<int, array<string, mixed>>
     */
    public static function ofPattern(string $pattern, array $names, Ledger $ledger): array
    {
        $profiles = $ledger->profilesWith($pattern);
        if (Names::isTransient($pattern)) {
            array_push($profiles, ...self::searchersOf($pattern, $ledger));
        }
        if ($withOwnTags = Names::mayBeKeyed($pattern) ? $ledger->profilesWith(Names::each($pattern)) : []) {
            $isWhole = in_array($pattern, $names, true) || $pattern[-1] === '%' || count($names) > self::MAX_NAMES;
            array_push($profiles, ...$isWhole ? $withOwnTags : array_map([Names::class, 'id'], $names));
        }
        $event = ['type' => 'data', 'name' => Names::brief($pattern)];
        return $profiles ? [self::naming($event, $profiles, $ledger)] : [];
    }

    /** @return string[] The profiles of the pages whose SQL may find an option by how its name starts. */
    private static function searchersOf(string $option, Ledger $ledger): array
    {
        if ($ledger->isFull()) {
            return $ledger->profilesWith(Names::OPTIONS_LIKE . '%');
        }
        $name = Names::OPTIONS_LIKE . Names::pattern(strtolower($option));
        $profiles = [];
        foreach ($ledger->interestsStartingWith(Names::OPTIONS_LIKE) as $start) {
            $isSwept = $name[-1] === '%' && strpos($start, rtrim($name, '%')) === 0;
            // In LIKE, `_` stands for any character.
            if ($isSwept || preg_match('/^' . strtr(preg_quote($start, '/'), '_', '.') . '/', $name)) {
                array_push($profiles, ...$ledger->profilesWith($start));
            }
        }
        return $profiles;
    }

    /**
     * @param array<string, string> $event
     * @param string[] $profiles
     * @return array<string, mixed>
     */
    private static function naming(array $event, array $profiles, Ledger $ledger): array
    {
        $profiles = array_values(array_unique($profiles));
        $ofPages = count(preg_grep('/^[0-9a-f]+$/', $profiles));
        $isNearlyAll = $ofPages > self::MANY_PROFILES && $ofPages >= self::NEARLY_ALL * $ledger->countProfiles();
        return $isNearlyAll ? $event : $event + compact('profiles');
    }
}
