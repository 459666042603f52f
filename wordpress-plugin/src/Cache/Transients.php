<?php

declare(strict_types=1);

namespace PurgeSidecar\Cache;

/** WordPress's hooks and cache groups for transients, in terms of the ledger's names. */
final class Transients
{
    /** The group in a persistent cache → how the names of its entries start. */
    public const GROUPS = ['transient' => '_transient_', 'site-transient' => '_site_transient_'];

    /** Calls `$listener($name, $key, $group, $seconds)` after each is stored. */
    public static function onSet(callable $listener): void
    {
        $set = version_compare($GLOBALS['wp_version'], '6.8-a', '<') ? 'setted' : 'set';
        foreach (self::GROUPS as $group => $start) {
            $notify = static function ($key, $value = null, $seconds = 0) use ($listener, $group, $start): void {
                $listener($start . $key, (string) $key, $group, (int) $seconds);
            };
            add_action($set . rtrim($start, '_'), $notify, 10, 3);
        }
    }
}
