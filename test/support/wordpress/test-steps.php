<?php

// The steps that set a test site up.

function test_install(string $password, bool $multisite): void
{
    global $wpdb;
    require_once ABSPATH . 'wp-admin/includes/upgrade.php';
    define('WP_SITEURL', TEST_URL);
    add_filter('pre_http_request', fn() => new WP_Error('offline', 'The installer calls nobody.'));
    wp_install('Test site', 'admin', 'admin@example.com', true, '', $password);
    update_option('default_pingback_flag', 0);
    if ($multisite) {
        foreach ($wpdb->tables('ms_global') as $table => $name) {
            $wpdb->$table = $name;
        }
        install_network();
        populate_network(1, explode('/', TEST_URL)[2], 'admin@example.com', 'Test network', '/', false);
    }
}

function test_add_blog(string $path): int
{
    return wpmu_create_blog(DOMAIN_CURRENT_SITE, $path, ucfirst(trim($path, '/')), 1, ['public' => 1]);
}

function test_use_pretty_permalinks(): void
{
    global $wp_rewrite;
    $wp_rewrite->set_permalink_structure('/%postname%/');
    // The next request builds the rules, with every taxonomy registered under the new structure.
    update_option('rewrite_rules', '');
}

function test_activate(string $plugin): void
{
    $error = activate_plugin($plugin, '', is_multisite());
    if ($error) {
        throw new RuntimeException($error->get_error_message());
    }
}

function test_has_shaken_hands(): bool
{
    $connection = PurgeSidecar\Settings\StoredOptions::get(PurgeSidecar\Delivery\Sidecar\Connection::OPTION);
    return isset($connection['report_renders']) || !empty($connection['failures']);
}

/** @return array{cookie: string, restNonce: string} */
function test_log_in(int $user): array
{
    $expiry = time() + DAY_IN_SECONDS;
    $session = WP_Session_Tokens::get_instance($user)->create($expiry);
    $schemes = [AUTH_COOKIE => 'auth', SECURE_AUTH_COOKIE => 'secure_auth', LOGGED_IN_COOKIE => 'logged_in'];
    $cookies = [];
    foreach ($schemes as $name => $scheme) {
        $_COOKIE[$name] = wp_generate_auth_cookie($user, $expiry, $scheme, $session);
        $cookies[] = $name . '=' . rawurlencode($_COOKIE[$name]);
    }
    wp_set_current_user($user);
    return ['cookie' => implode('; ', $cookies), 'restNonce' => wp_create_nonce('wp_rest')];
}
