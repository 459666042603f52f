<?php

// Runs a test's PHP inside WordPress, and answers with its result as JSON.
$testJob = json_decode(PHP_SAPI === 'cli' ? $argv[1] : file_get_contents('php://input'), true);
$testToken = json_decode(file_get_contents(dirname(__DIR__) . '/constants.json'), true)['TEST_TOKEN'];
if (!hash_equals($testToken, (string) ($testJob['token'] ?? ''))) {
    http_response_code(403);
    exit;
}

if (isset($testJob['installing'])) {
    define('WP_INSTALLING', true);
}
require __DIR__ . '/wp-load.php';
require_once ABSPATH . 'wp-admin/includes/admin.php';
require __DIR__ . '/test-steps.php';

try {
    if (isset($testJob['user'])) {
        wp_set_current_user($testJob['user']);
    }
    $testResult = (static function (array $args) use ($testJob) {
        global $wpdb;
        return eval($testJob['code']);
    })($testJob['args']);
    if (is_wp_error($testResult)) {
        throw new RuntimeException($testResult->get_error_message());
    }
    echo json_encode($testResult, JSON_INVALID_UTF8_SUBSTITUTE | JSON_THROW_ON_ERROR);
} catch (Throwable $error) {
    http_response_code(500);
    echo $error;
    exit(1);
}
