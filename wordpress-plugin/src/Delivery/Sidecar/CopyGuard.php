<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

use PurgeSidecar\Settings\Settings;
use PurgeSidecar\Sql\Database;
use RuntimeException;

/**
 * Keeps a copy of the site, such as a staging site, from purging the original with the settings that it inherited.
 * A copy has another database, and also another address or a new environment type. Either alone is just a move.
 */
final class CopyGuard
{
    /** A site can answer under several addresses. */
    private const MAX_ADDRESSES = 20;

    private Settings $settings;
    private Connection $connection;

    public function __construct(Settings $settings, Connection $connection)
    {
        $this->settings = $settings;
        $this->connection = $connection;
    }

    public function isCopy(): bool
    {
        $original = $this->original();
        if ($original === null) {
            return false;
        }
        $hasOtherAddress = !in_array(self::address(), $original['addresses'], true);
        $isNoLongerLive = !in_array(wp_get_environment_type(), ['production', $original['environment']], true);
        return ($hasOtherAddress || $isNoLongerLive) && self::database() !== $original['database'];
    }

    public function takeForOriginal(): void
    {
        $known = $this->original()['addresses'] ?? [];
        $this->connection->rememberOriginal([
            'settings' => $this->settings->fingerprint(),
            'addresses' => array_slice(array_unique([...$known, self::address()]), -self::MAX_ADDRESSES),
            'environment' => wp_get_environment_type(),
            'database' => self::database(),
        ]);
    }

    /** @return ?array<string, mixed> Null if this site has settings of its own. */
    private function original(): ?array
    {
        $original = $this->connection->state()['original'];
        return ($original['settings'] ?? null) === $this->settings->fingerprint() ? $original : null;
    }

    /** A digest, since the tools that copy a site replace its address wherever they find it. */
    private static function address(): string
    {
        $url = is_multisite() ? network_home_url() : (string) get_option('home');
        return self::digest((string) preg_replace('~^https?://|/+$~', '', strtolower($url)));
    }

    private static function database(): string
    {
        global $wpdb;
        try {
            // Containers give every database the same name and address, but not the same host name.
            $server = Database::query('SELECT @@hostname AS name')[0]['name'] ?? '';
        } catch (RuntimeException $unknown) {
            $server = '';
        }
        return self::digest("$server $wpdb->dbhost $wpdb->dbname $wpdb->base_prefix");
    }

    private static function digest(string $text): string
    {
        return substr(hash('sha256', $text), 0, 12);
    }
}
