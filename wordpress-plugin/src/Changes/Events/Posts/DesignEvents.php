<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events\Posts;

use PurgeSidecar\Changes\Journal\Rows;

/** Events for the parts of a site's design that WordPress stores as posts. */
final class DesignEvents
{
    /**
     * @param array<string, mixed> $event The post's own.
     * @param array<string, ?string> $post
     * @param ?string $formerSlug Trashing a template renames it.
     * @return array<int, array<string, mixed>>
     */
    public static function events(array $event, array $post, ?string $formerSlug): array
    {
        switch ($post['post_type']) {
            case 'nav_menu_item':
                $terms = [...$event['before']['terms'] ?? [], ...$event['after']['terms'] ?? []];
                return array_map(
                    static fn(string $menu): array => ['type' => 'menu', 'id' => (int) $menu],
                    array_column(Rows::withIds('term_taxonomy', $terms), 'term_id')
                );
            case 'wp_template':
            case 'wp_template_part':
                $part = $post['post_type'] === 'wp_template_part';
                return array_map(
                    static fn(string $name): array => ['type' => 'template', 'name' => $name, 'part' => $part],
                    array_values(array_filter(array_unique([$post['post_name'], (string) $formerSlug]), 'strlen'))
                );
            case 'wp_global_styles':
                self::forgetGlobalStyles();
                return [];
            default:
                return [];
        }
    }

    /** WordPress 6.1 keeps these for a minute, and the edge would refill with them. */
    public static function forgetGlobalStyles(): void
    {
        delete_transient('global_styles_' . get_stylesheet());
        delete_transient('global_styles_svg_filters_' . get_stylesheet());
    }
}
