<?php

/**
 * Plugin Name:       Purge Sidecar
 * Description:       Tags each response and reports each change, so that an edge cache drops exactly the changed pages.
 * Version:           0.1.0
 * Requires at least: 6.1
 * Requires PHP:      7.4
 * License:           MIT
 * Text Domain:       purge-sidecar
 * Network:           true
 * Update URI:        false
 */

declare(strict_types=1);

if (!defined('ABSPATH')) {
    exit;
}

require_once __DIR__ . '/autoload.php';
require_once __DIR__ . '/purge-functions.php';

PurgeSidecar\Plugin::boot(__FILE__);
