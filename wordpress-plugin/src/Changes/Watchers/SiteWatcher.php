<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Watchers;

use PurgeSidecar\Changes\Pending\PendingChanges;
use PurgeSidecar\Ledger\Bookkeeping;

/** Notes changes to code and to the network, which any page may show. */
final class SiteWatcher
{
    /** A blog's `last_updated` changes with every post, and is left out. */
    private const BLOG_FIELDS = ['domain', 'path', 'public', 'archived', 'mature', 'spam', 'deleted'];

    private PendingChanges $pending;

    public function __construct(PendingChanges $pending)
    {
        $this->pending = $pending;
    }

    public function register(): void
    {
        add_action('_core_updated_successfully', [$this, 'networkChanged']);
        add_action('upgrader_process_complete', function ($upgrader = null, $details = []): void {
            if (!self::touchesOnlyIdleCode($upgrader, (array) $details)) {
                $this->networkChanged();
            }
        }, 10, 2);
        add_action('wp_ajax_edit-theme-plugin-file', function (): void {
            if (current_user_can('edit_themes') || current_user_can('edit_plugins')) {
                $this->networkChanged();
            }
        }, 0);
        if (is_multisite()) {
            $this->watchNetwork();
        }
    }

    public function networkChanged(): void
    {
        $this->pending->journal(PendingChanges::NETWORK)->everything = true;
    }

    /**
     * @param mixed $upgrader
     * @param array<string, mixed> $details
     */
    private static function touchesOnlyIdleCode($upgrader, array $details): bool
    {
        $type = $details['type'] ?? '';
        // Any blog of a network may use it.
        if (is_multisite() || !in_array($type, ['plugin', 'theme'], true)) {
            return false;
        }
        $installed = is_array($upgrader->result ?? null) ? $upgrader->result['destination_name'] ?? [] : [];
        $touched = (array) ($details["{$type}s"] ?? $details[$type] ?? $installed);
        $active = $type === 'plugin' ? (array) get_option('active_plugins') : [get_template(), get_stylesheet()];
        $folder = static fn($path): string => explode('/', (string) $path)[0];
        return $touched && !array_intersect(array_map($folder, $touched), array_map($folder, $active));
    }

    private function watchNetwork(): void
    {
        foreach (['add_site_option', 'update_site_option', 'delete_site_option'] as $hook) {
            add_action($hook, fn($name) => $this->networkValueChanged((string) $name));
        }
        add_action('wp_insert_site', fn($site) => $this->blogChanged((int) $site->id));
        add_action('wp_delete_site', fn($site) => $this->blogChanged((int) $site->id));
        add_action('wp_update_site', function ($new, $old): void {
            $fields = array_flip(self::BLOG_FIELDS);
            if (array_intersect_key($new->to_array(), $fields) != array_intersect_key($old->to_array(), $fields)) {
                $this->blogChanged((int) $new->id);
            }
        }, 10, 2);
    }

    private function blogChanged(int $blog): void
    {
        $this->pending->journal($blog)->everything = true;
        $this->networkValueChanged('sites');
    }

    private function networkValueChanged(string $name): void
    {
        if ($name === 'active_sitewide_plugins') {
            $this->networkChanged();
        } elseif (!Bookkeeping::covers("network:$name")) {
            $this->pending->journal(PendingChanges::NETWORK)->values[$name] = true;
        }
    }
}
