<?php

declare(strict_types=1);

if (!defined('WP_UNINSTALL_PLUGIN')) {
    exit;
}

require_once __DIR__ . '/autoload.php';

// WP-CLI can deactivate and uninstall in one process, where the plugin and its functions are still loaded.
if (function_exists('purge_sidecar_send_now')) {
    PurgeSidecar\Plugin::schedule()->stop();
}
PurgeSidecar\Uninstaller::run();
