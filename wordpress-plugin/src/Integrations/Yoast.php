<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;

/** Yoast SEO, tried with 28.4. */
final class Yoast implements Integration
{
    public function isActive(): bool
    {
        return defined('WPSEO_VERSION');
    }

    public function register(Rules $rules): void
    {
        // It keeps the home page's title for 5 minutes and an image's address for one, whatever is edited meanwhile.
        $rules->recompute('cache:yoast-seo-indexables:*', 'cache:yoast-seo-attachment-link:*');
    }
}
