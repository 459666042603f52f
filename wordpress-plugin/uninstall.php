<?php

declare(strict_types=1);

if (!defined('WP_UNINSTALL_PLUGIN')) {
    exit;
}

require_once __DIR__ . '/autoload.php';

// WP-CLI can deactivate and uninstall in one process.
if (class_exists(PurgeSidecar\Plugin::class, false)) {
    PurgeSidecar\Plugin::schedule()->stop();
}
PurgeSidecar\Uninstaller::run();
