<?php

// A must-use plugin that keeps a test site on this machine.
add_filter('pre_http_request', static function ($answer, array $request, string $url) {
    $isLocal = parse_url($url, PHP_URL_HOST) === '127.0.0.1';
    return $isLocal ? $answer : new WP_Error('http_request_not_executed', 'Test sites reach only 127.0.0.1.');
}, 10, 3);
add_filter('pre_wp_mail', '__return_true');
foreach (['_maybe_update_core', '_maybe_update_plugins', '_maybe_update_themes'] as $updateCheck) {
    remove_action('admin_init', $updateCheck);
}

// Before 6.6, WordPress strips the colon from a network site's host and port.
if (is_multisite()) {
    add_filter('sanitize_user', static fn($clean, $raw) => $raw === DOMAIN_CURRENT_SITE ? $raw : $clean, 10, 2);
}
