<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

/** The writes that purge nothing, whoever has read what they change. */
final class Bookkeeping
{
    /** Read while pages render, and written all the time, but not shown. */
    private const NAMES = '/^(?:(?:table:|cache:|network:)?purge_sidecar_|cron$|.*\.lock$'
        . '|_transient_(?:timeout_|doing_cron$|global_styles_|is_multi_author$|purge_sidecar_'
        . '|wp_core_block_css_files$|wp_styles_for_blocks$)'
        . '|(?:network:)?_site_transient_(?:timeout_|update_(?:core|plugins|themes)$|theme_roots$|wp_)'
        . '|action_scheduler_|table:actionscheduler_|network:(?:user|blog)_count$'
        . '|post-meta:(?:_edit_lock|_edit_last|_pingme|_encloseme|_trackbackme|_wp_trash_meta_.*)$'
        . '|user-meta:session_tokens$)/';

    public static function covers(string $name): bool
    {
        $isIgnored = preg_match(self::NAMES, $name) === 1 || Rules::current()->isIgnored($name);
        /** Filters whether writes to an option, meta key or table, by its name in docs/tags.md, purge nothing. */
        return (bool) apply_filters('purge_sidecar_ignore_write', $isIgnored, $name);
    }
}
