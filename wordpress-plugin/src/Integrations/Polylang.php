<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Tags\Tags;

/** Polylang, tried with 3.8. */
final class Polylang implements Integration
{
    public function isActive(): bool
    {
        return defined('POLYLANG_VERSION');
    }

    public function register(Rules $rules): void
    {
        // It then sets its cookie from a script. A response that sets one is never shared.
        add_filter('pll_is_cache_active', '__return_true');

        // Its list of languages holds their counts, so it is dropped whenever a post is published.
        $rules->recompute('_transient_pll_languages_list');
        $rules->ignore('term-count:language', 'term-count:term_language', 'term-count:*_translations');
        // The switcher does leave out a language that has no posts.
        purge_sidecar_add_tags(Tags::terms('language', 'used')[0]);

        // To link a post to its translation changes only the pages that look for one.
        $rules->showOnlyByName('post-terms:post_translations');
    }
}
