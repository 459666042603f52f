<?php

declare(strict_types=1);

/**
 * Adds custom tags to the current response, for `purge_sidecar_purge_tags()` to purge later.
 *
 * @param string|string[] $tags
 */
function purge_sidecar_add_tags($tags): void
{
    PurgeSidecar\Tagging\Module::addTags((array) $tags);
}
