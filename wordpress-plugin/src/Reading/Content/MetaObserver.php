<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;

/** Records meta keys and their owners. Loading a user reads their capabilities, so this also records users. */
final class MetaObserver
{
    private const GETTERS = [
        'get_metadata_raw' => true, 'get_metadata' => true, 'get_post_meta' => true, 'get_post_custom' => true,
    ];

    public static function register(Recorder $recorder): void
    {
        foreach (['post', 'term', 'user', 'comment'] as $kind) {
            $seen = [];
            add_filter("get_{$kind}_metadata", static function ($value, $id, $key) use ($recorder, $kind, &$seen) {
                $reads = $recorder->reads;
                $key = is_scalar($key) && $key ? (string) $key : self::keyUsedOfAll();
                $reads->interests[$seen[$key] ??= Names::metaKey($kind, $key)] = true;
                self::recordOwner($reads, $kind, (int) $id, $key);
                return $value;
            }, PHP_INT_MIN, 3);
        }
    }

    public static function recordOwner(Reads $reads, string $kind, int $id, string $key): void
    {
        if ($kind === 'post') {
            $reads->posts[$id] = true;
        } elseif ($kind === 'term') {
            $reads->readTermDetails($id, 'meta');
        } elseif ($kind === 'comment') {
            $reads->comments[$id] = true;
        } elseif ($id) {
            $reads->add(Tags::author($id));
            if (!Names::isRoleKey($key)) {
                $reads->readKeyed(Names::authorDetails($id), Names::authorDetails());
            }
        }
    }

    private static function keyUsedOfAll(): string
    {
        $feedEnclosure = in_array(Caller::beyond(self::GETTERS), ['rss_enclosure', 'atom_enclosure'], true);
        return $feedEnclosure ? 'enclosure' : Names::ALL;
    }
}
