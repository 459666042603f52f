<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;

/** Elementor, tried with 3.30. */
final class Elementor implements Integration
{
    /** A document's rendered elements, which it keeps for a day even if an image or a menu in them is edited. */
    private const ELEMENT_CACHE = '_elementor_element_cache';

    public function isActive(): bool
    {
        return defined('ELEMENTOR_VERSION');
    }

    public function register(Rules $rules): void
    {
        // Every request reads how often the editor has been opened.
        $rules->ignore('e_editor_counter');

        // After a purge, pages race to make the same stylesheet. WordPress takes the loser's write for no change and
        // keeps its old copy of the meta, so Elementor would leave the stylesheet out of a page that is then cached.
        add_action('update_post_meta', static function ($row, $post, $key): void {
            if ($key === '_elementor_css') {
                wp_cache_delete($post, 'post_meta');
            }
        }, 10, 3);

        add_filter('elementor/frontend/builder_content_data', static function ($data, $id = 0) {
            self::limitByElementCache((int) $id);
            return $data;
        }, 10, 2);
    }

    private static function limitByElementCache(int $id): void
    {
        $cache = json_decode((string) get_post_meta($id, self::ELEMENT_CACHE, true), true);
        $left = (int) ($cache['timeout'] ?? 0) - (int) current_time('timestamp');
        // A render that finds none reads the sources itself, so an edit to them purges it.
        if ($left >= 0) {
            purge_sidecar_limit_lifetime($left + 1, 'it shows elements that Elementor has cached');
        }
    }
}
