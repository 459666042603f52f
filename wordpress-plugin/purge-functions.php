<?php

// For themes and other plugins. Purges go out when the request ends, and on a network apply to the current site.

declare(strict_types=1);

use PurgeSidecar\Plugin;

/** @param string|array<string|int> $tags Base tags such as `post:12`, or your own. Without any prefix. */
function purge_sidecar_purge_tags($tags): void
{
    Plugin::purges()->tags((array) $tags);
}

/** @param string|string[] $urls Absolute, or paths from the host's root. */
function purge_sidecar_purge_urls($urls): void
{
    Plugin::purges()->urls((array) $urls);
}

/** Purges every tagged response of the site. Files carry no tags, and stay cached. */
function purge_sidecar_purge_everything(): void
{
    Plugin::purges()->site();
}

/** Sends the changes so far. For a process that lives on after them, such as a queue worker. */
function purge_sidecar_send_now(): void
{
    Plugin::schedule()->flush();
}

/**
 * Adds custom tags to the current response, for `purge_sidecar_purge_tags()` to purge later.
 *
 * @param string|string[] $tags
 */
function purge_sidecar_add_tags($tags): void
{
    PurgeSidecar\Response\ResponseTagging::addTags((array) $tags);
}

/** Has the edge keep the current response for at most this many seconds. The shortest limit wins; 0 is not at all. */
function purge_sidecar_limit_lifetime(int $seconds, string $reason = 'a theme or plugin says so'): void
{
    PurgeSidecar\Response\ResponseTagging::limitLifetime($seconds, $reason);
}
