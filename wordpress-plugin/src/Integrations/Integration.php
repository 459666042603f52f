<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;

/** What cannot be found out about one plugin by watching it. Add your own with `purge_sidecar_integrations`. */
interface Integration
{
    /** Asked once all plugins have loaded. */
    public function isActive(): bool;

    /** States the plugin's rules, and adds any hooks. It runs in every request. */
    public function register(Rules $rules): void;
}
