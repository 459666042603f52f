<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Watchers;

use PurgeSidecar\Changes\Pending\PendingChanges;
use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Runtime\Origin;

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
        add_action('_core_updated_successfully', fn() => $this->codeChanged(['WordPress'], 'updated'));
        add_action('upgrader_process_complete', function ($upgrader = null, $details = []): void {
            $folders = self::foldersOf($upgrader, (array) $details);
            if (!self::areIdle($folders)) {
                $isTranslation = (((array) $details)['type'] ?? '') === 'translation';
                $names = $isTranslation ? ['Translations'] : array_map([Origin::class, 'nameOf'], $folders);
                $this->codeChanged($names, 'updated');
            }
        }, 10, 2);
        add_action('wp_ajax_edit-theme-plugin-file', function (): void {
            if (current_user_can('edit_themes') || current_user_can('edit_plugins')) {
                $this->codeChanged(['A file of a theme or plugin'], 'edited');
            }
        }, 0);
        // The options that these write are what purges the site.
        foreach (['activated', 'deactivated'] as $action) {
            add_action("{$action}_plugin", function ($plugin, $isNetworkWide = false) use ($action): void {
                $journal = $this->pending->journal($isNetworkWide && is_multisite() ? PendingChanges::NETWORK : null);
                $journal->reasons[] = ['title' => Origin::nameOf("plugins/$plugin"), 'action' => $action];
            }, 10, 2);
        }
        add_action('switch_theme', function ($name): void {
            $title = 'Theme ' . Origin::text((string) $name);
            $this->pending->journal()->reasons[] = ['title' => $title, 'action' => 'activated'];
        });
        if (is_multisite()) {
            $this->watchNetwork();
        }
    }

    /** @param string[] $names */
    private function codeChanged(array $names, string $action): void
    {
        $journal = $this->pending->journal(PendingChanges::NETWORK);
        $journal->everything = true;
        foreach ($names as $title) {
            $journal->reasons[] = compact('title', 'action');
        }
    }

    /**
     * @param mixed $upgrader
     * @param array<string, mixed> $details
     * @return string[] Those of the plugins or themes that were installed or updated, such as `plugins/akismet`.
     */
    private static function foldersOf($upgrader, array $details): array
    {
        $type = $details['type'] ?? '';
        if (!in_array($type, ['plugin', 'theme'], true)) {
            return [];
        }
        $installed = is_array($upgrader->result ?? null) ? $upgrader->result['destination_name'] ?? [] : [];
        $touched = (array) ($details["{$type}s"] ?? $details[$type] ?? $installed);
        return array_map(static fn($path): string => Origin::folderOf("{$type}s/$path"), array_values($touched));
    }

    /** @param string[] $folders */
    private static function areIdle(array $folders): bool
    {
        $active = [
            ...preg_filter('/^/', 'plugins/', array_values((array) get_option('active_plugins'))),
            ...preg_filter('/^/', 'themes/', [get_template(), get_stylesheet()]),
        ];
        $inUse = array_intersect($folders, array_map([Origin::class, 'folderOf'], $active));
        // Any blog of a network may use them.
        return $folders && !$inUse && !is_multisite();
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
            $this->pending->journal(PendingChanges::NETWORK)->everything = true;
        } elseif (!Bookkeeping::covers("network:$name")) {
            $this->pending->journal(PendingChanges::NETWORK)->values[$name] = true;
        }
    }
}
