<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

/** Who is behind what is happening now: a person, and a plugin or theme. */
final class Origin
{
    private const EXTENSION = '~/((?:(?:mu-)?plugins|themes)/.+?\.php)~';

    /** @var array<string, string> By folder. */
    private static array $names = [];

    /** A member of staff by name. A customer or any other visitor is never named. */
    public static function person(): string
    {
        $isStaff = did_action('set_current_user') && self::isStaff(get_current_user_id());
        return $isStaff ? self::text(wp_get_current_user()->display_name) : '';
    }

    public static function isStaff(int $user): bool
    {
        return user_can($user, 'edit_posts') || user_can($user, 'manage_options');
    }

    /** @return string The nearest file in the stack that is another plugin's or a theme's, from wp-content, or ''. */
    public static function nearestFile(): string
    {
        $frames = debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS);
        foreach ($frames as $at => $frame) {
            $file = $frame['file'] ?? '';
            $isOwn = strpos($file, dirname(__DIR__, 2) . DIRECTORY_SEPARATOR) === 0;
            if ($isOwn || Caller::isCoreFile($file) || !preg_match(self::EXTENSION, strtr($file, '\\', '/'), $match)) {
                continue;
            }
            // Drop-ins for the database and the object cache only pass on what others ask of them.
            if (basename($file) !== 'object-cache.php' && !is_a($frames[$at + 1]['class'] ?? '', 'wpdb', true)) {
                return $match[1];
            }
        }
        return '';
    }

    /** @return string Such as `plugins/akismet`, for a file from nearestFile(). */
    public static function folderOf(string $file): string
    {
        return implode('/', array_slice(explode('/', $file), 0, 2));
    }

    /** @return string The name that the plugin or theme gives itself, or else its folder. */
    public static function nameOf(string $file): string
    {
        $folder = self::folderOf($file);
        return $folder === '' ? '' : self::$names[$folder] ??= self::readName($folder) ?: $folder;
    }

    /** WordPress stores some titles and names as HTML. */
    public static function text(string $stored): string
    {
        return mb_substr(html_entity_decode($stored, ENT_QUOTES | ENT_HTML5, 'UTF-8'), 0, 200);
    }

    private static function readName(string $folder): string
    {
        [$kind, $slug] = explode('/', $folder);
        if ($kind === 'themes') {
            return self::text((string) wp_get_theme($slug)->get('Name'));
        }
        $path = ($kind === 'plugins' ? WP_PLUGIN_DIR : WPMU_PLUGIN_DIR) . "/$slug";
        foreach (is_dir($path) ? ["$path/$slug.php", ...glob("$path/*.php") ?: []] : [$path] as $file) {
            if (is_file($file) && $name = get_file_data($file, ['name' => 'Plugin Name'])['name']) {
                return self::text($name);
            }
        }
        return '';
    }
}
