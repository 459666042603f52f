<?php

// The test's own constants are data, so that it can change them between requests.
$constants = json_decode(file_get_contents(dirname(__DIR__) . '/constants.json'), true) + [
    'DB_NAME' => 'wordpress',
    'DB_USER' => 'root',
    'DB_PASSWORD' => '',
    'DB_CHARSET' => 'utf8mb4',
    'DB_COLLATE' => '',
    'DISABLE_WP_CRON' => true,
    'AUTOMATIC_UPDATER_DISABLED' => true,
    'WP_HTTP_BLOCK_EXTERNAL' => true,
    'WP_ACCESSIBLE_HOSTS' => '127.0.0.1',
    'FS_METHOD' => 'direct',
];
foreach (['AUTH', 'SECURE_AUTH', 'LOGGED_IN', 'NONCE'] as $scheme) {
    $constants["{$scheme}_KEY"] = md5("$scheme key {$constants['TEST_TOKEN']}");
    $constants["{$scheme}_SALT"] = md5("$scheme salt {$constants['TEST_TOKEN']}");
}
foreach ($constants as $name => $value) {
    define($name, $value);
}
unset($constants, $scheme, $name, $value);

if (PHP_SAPI === 'cli') {
    $_SERVER['HTTP_HOST'] = explode('/', TEST_URL)[2];
    $_SERVER['REQUEST_URI'] = '/';
}
if (strpos(TEST_URL, 'https:') === 0) {
    $_SERVER['HTTPS'] = 'on';
}

$table_prefix = 'wp_';
require ABSPATH . 'wp-settings.php';
