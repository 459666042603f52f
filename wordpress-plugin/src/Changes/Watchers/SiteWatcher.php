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
        foreach (['upgrader_process_complete', '_core_updated_successfully'] as $hook) {
            add_action($hook, [$this, 'networkChanged']);
        }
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
