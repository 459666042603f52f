<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;

/** Redirection, tried with 5.4. */
final class Redirection implements Integration
{
    public function isActive(): bool
    {
        return defined('REDIRECTION_FILE');
    }

    public function register(Rules $rules): void
    {
        // It selects every column of the redirects that may match, and counts each hit in two of them.
        $rules->showOnlyByName('table:redirection_items.last_count', 'table:redirection_items.last_access');
    }
}
