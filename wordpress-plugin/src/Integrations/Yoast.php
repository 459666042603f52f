<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;

/** Yoast SEO, tried with 28.4. */
final class Yoast implements Integration
{
    private const UNSHOWN_COLUMNS = ['updated_at', 'object_last_modified', 'link_count', 'incoming_link_count'];
    /** Its screens and jobs keep these among the site's settings. */
    private const ADMIN_STATE = [
        'last_known_no_unindexed', 'last_known_public_post_types', 'last_known_public_taxonomies', 'new_post_types',
        'new_taxonomies', 'show_new_content_type_notification', 'indexing_first_time', 'indexing_started',
        'indexing_reason', 'import_cursors', 'workouts_data', 'configuration_finished_steps', 'semrush_tokens',
        'wincher_tokens', 'indexables_indexing_completed', 'default_seo_title', 'default_seo_meta_desc',
    ];

    public function isActive(): bool
    {
        return defined('WPSEO_VERSION');
    }

    public function register(Rules $rules): void
    {
        // It keeps the home page's title for 5 minutes and an image's address for one, whatever is edited meanwhile.
        $rules->recompute('cache:yoast-seo-indexables:*', 'cache:yoast-seo-attachment-link:*');

        // Each page selects every column of its row, and of the home page's, which changes with every save.
        $rules->showOnlyByName(...preg_filter('/^/', 'table:yoast_indexable.', self::UNSHOWN_COLUMNS));
        $rules->ignoreKeys('wpseo', ...self::ADMIN_STATE);
    }
}
