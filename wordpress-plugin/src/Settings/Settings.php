<?php

declare(strict_types=1);

namespace PurgeSidecar\Settings;

use InvalidArgumentException;

/** The settings in force. A constant beats the settings page; a bad value gives way to the default, and is reported. */
final class Settings
{
    public const OPTION = 'purge_sidecar_settings';
    public const PAGE = 'purge-sidecar';

    /** @var array<string, string|int|bool> */
    private array $values = [];

    /** @var array<string, string> */
    private array $problems = [];

    /** @var ?array<string, mixed> */
    private ?array $stored = null;

    public function url(): string
    {
        return $this->get('url');
    }

    /** As a browser reaches it. Empty until the sidecar's address is set. */
    public function dashboardUrl(): string
    {
        return $this->get('dashboard_url') ?: ($this->url() === '' ? '' : $this->url() . '/dashboard');
    }

    public function secret(): string
    {
        return $this->get('secret');
    }

    public function isComplete(): bool
    {
        return $this->url() !== '' && $this->secret() !== '';
    }

    public function tagPrefix(): string
    {
        return $this->get('tag_prefix');
    }

    public function maxTags(): int
    {
        return $this->get('max_tags');
    }

    public function maxHeaderBytes(): int
    {
        return $this->get('max_header_bytes');
    }

    /** A comma or a space. */
    public function cacheTagSeparator(): string
    {
        return $this->get('cache_tag_separator') === 'space' ? ' ' : ',';
    }

    public function sendsIdsInvolved(): bool
    {
        return $this->get('ids_involved');
    }

    /** In seconds; 0 is off. */
    public function edgeTtl(): int
    {
        return $this->get('edge_ttl');
    }

    /** Null leaves it to the sidecar. */
    public function forcesRenderReports(): ?bool
    {
        return ['on' => true, 'off' => false][$this->get('report_renders')] ?? null;
    }

    /** The admin's menu that the settings page is in. */
    public static function parentPage(): string
    {
        return is_multisite() ? 'settings.php' : 'options-general.php';
    }

    public static function pageUrl(): string
    {
        return network_admin_url(self::parentPage() . '?page=' . self::PAGE);
    }

    public static function constantFor(string $name): string
    {
        return 'PURGE_SIDECAR_' . strtoupper($name);
    }

    /** @return string|int|bool */
    public function get(string $name)
    {
        return $this->values[$name] ??= $this->read($name);
    }

    /** @return string[] What is wrong with the values given, each naming its setting. */
    public function problems(): array
    {
        foreach (array_keys(SettingRules::DEFAULTS) as $name) {
            $this->get($name);
        }
        return array_values($this->problems);
    }

    /** @param array<string, string|int|bool> $values Already checked by SettingRules. */
    public function save(array $values): void
    {
        StoredOptions::set(self::OPTION, $values + StoredOptions::get(self::OPTION));
        $this->values = $this->problems = [];
        $this->stored = null;
    }

    /** An option that does not exist is not autoloaded, and would cost every request a query. */
    public function createOption(): void
    {
        if (!$this->stored()) {
            // Other plugins' hooks on options expect WordPress to have loaded.
            add_action('wp_loaded', fn() => $this->save([]));
        }
    }

    /** Changes with where events go and how. Too short to give the secret away. */
    public function fingerprint(): string
    {
        $given = [$this->given('url'), $this->given('secret'), $this->given('tag_prefix')];
        return substr(hash('sha256', serialize($given)), 0, 6);
    }

    /** @return string|int|bool */
    private function read(string $name)
    {
        $given = $this->given($name);
        try {
            return $given === null ? SettingRules::DEFAULTS[$name] : SettingRules::parse($name, $given);
        } catch (InvalidArgumentException $problem) {
            $this->problems[$name] = self::constantFor($name) . " {$problem->getMessage()}";
            return SettingRules::DEFAULTS[$name];
        }
    }

    /** @return mixed */
    private function given(string $name)
    {
        $constant = self::constantFor($name);
        return defined($constant) ? constant($constant) : $this->stored()[$name] ?? null;
    }

    /** @return array<string, mixed> */
    private function stored(): array
    {
        return $this->stored ??= StoredOptions::get(self::OPTION);
    }
}
