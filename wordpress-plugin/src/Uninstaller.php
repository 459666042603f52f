<?php

declare(strict_types=1);

namespace PurgeSidecar;

/** Removes every option, transient, scheduled event and table whose name begins with the plugin's prefix. */
final class Uninstaller
{
    private const PREFIX = 'purge_sidecar_';

    public static function run(): void
    {
        if (!is_multisite()) {
            self::cleanBlog();
            return;
        }
        global $wpdb;
        foreach (get_sites(['fields' => 'ids', 'number' => 0]) as $blog) {
            switch_to_blog($blog);
            self::cleanBlog();
            restore_current_blog();
        }
        foreach (self::ownRows($wpdb->sitemeta, 'meta_key') as $row) {
            delete_network_option($row->site_id, $row->meta_key);
        }
    }

    private static function cleanBlog(): void
    {
        global $wpdb;
        foreach (self::ownRows($wpdb->options, 'option_name') as $row) {
            delete_option($row->option_name);
        }
        $hooks = array_keys(array_merge([], ...array_values(_get_cron_array() ?: [])));
        array_map('wp_unschedule_hook', preg_grep('/^' . self::PREFIX . '/', $hooks));

        $tables = $wpdb->prepare('SHOW TABLES LIKE %s', $wpdb->esc_like($wpdb->prefix . self::PREFIX) . '%');
        foreach ($wpdb->get_col($tables) as $table) {
            $wpdb->query("DROP TABLE `$table`");
        }
    }

    /** @return object[] */
    private static function ownRows(string $table, string $column): array
    {
        global $wpdb;
        $kinds = ['', '_transient_', '_transient_timeout_', '_site_transient_', '_site_transient_timeout_'];
        $patterns = array_map(fn($kind) => $wpdb->esc_like($kind . self::PREFIX) . '%', $kinds);
        $condition = implode(' OR ', array_fill(0, count($patterns), "$column LIKE %s"));
        return $wpdb->get_results($wpdb->prepare("SELECT * FROM $table WHERE $condition", $patterns));
    }
}
