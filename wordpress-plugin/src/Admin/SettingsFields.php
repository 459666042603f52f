<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use PurgeSidecar\Settings\SettingRules;
use PurgeSidecar\Settings\Settings;

/** The inputs of the settings form. The secret is never put in one. */
final class SettingsFields
{
    private Settings $settings;

    /** @var array<string, string> */
    private array $typed;

    /** @param array<string, string> $typed Shown in place of the values in force. */
    public function __construct(Settings $settings, array $typed)
    {
        $this->settings = $settings;
        $this->typed = $typed;
    }

    public static function label(string $name): string
    {
        return self::texts()[$name][0];
    }

    public function html(): string
    {
        $rows = '';
        foreach (self::texts() as $name => [$label, $help]) {
            $constant = Settings::constantFor($name);
            if (defined($constant)) {
                /* translators: %s: a constant's name */
                $help = sprintf(__('Set by the constant %s.', 'purge-sidecar'), $constant);
            }
            $rows .= sprintf(
                '<tr><th scope="row"><label for="purge-sidecar-%1$s">%2$s</label></th>'
                    . '<td>%3$s<p class="description" id="purge-sidecar-%1$s-help">%4$s</p></td></tr>',
                $name,
                esc_html($label),
                $this->input($name, defined($constant)),
                esc_html($help)
            );
        }
        return "<table class=\"form-table\" role=\"presentation\">$rows</table>";
    }

    private function input(string $name, bool $isFixed): string
    {
        $common = sprintf(
            'id="purge-sidecar-%1$s" name="settings[%1$s]" aria-describedby="purge-sidecar-%1$s-help"%2$s',
            $name,
            $isFixed ? ' disabled' : ''
        );
        $value = $this->typed[$name] ?? $this->settings->get($name);
        if ($name === 'secret') {
            $hint = $this->settings->secret() === '' ? '' : esc_attr__('Set, and not shown', 'purge-sidecar');
            $type = 'type="password" class="regular-text" autocomplete="new-password"';
            return "<input $type placeholder=\"$hint\" $common>";
        }
        if (isset(self::choices()[$name])) {
            $current = is_bool($value) ? ($value ? 'on' : 'off') : $value;
            $options = '';
            foreach (self::choices()[$name] as $choice => $label) {
                $selected = selected($choice, $current, false);
                $options .= sprintf('<option value="%s"%s>%s</option>', $choice, $selected, esc_html($label));
            }
            return "<select $common>$options</select>";
        }
        $type = isset(SettingRules::RANGES[$name])
            ? vsprintf('type="number" min="%d" max="%d"', SettingRules::RANGES[$name])
            : 'type="text" class="regular-text code"';
        return sprintf('<input %s value="%s" %s>', $type, esc_attr((string) $value), $common);
    }

    /** @return array<string, array<string, string>> */
    private static function choices(): array
    {
        $switch = ['off' => __('Off', 'purge-sidecar'), 'on' => __('On', 'purge-sidecar')];
        return [
            'cache_tag_separator' => ['comma' => __('Comma', 'purge-sidecar'), 'space' => __('Space', 'purge-sidecar')],
            'ids_involved' => $switch,
            'report_renders' => ['auto' => __('When the sidecar asks', 'purge-sidecar')] + $switch,
        ];
    }

    /** @return array<string, array{string, string}> Label and help. */
    private static function texts(): array
    {
        return [
            'url' => [
                __('Sidecar URL', 'purge-sidecar'),
                __('As this server reaches it, such as http://127.0.0.1:8080.', 'purge-sidecar'),
            ],
            'secret' => [
                __('Secret', 'purge-sidecar'),
                __('The sidecar’s WEBHOOK_SECRET. Leave it empty to keep the one that is set.', 'purge-sidecar'),
            ],
            'tag_prefix' => [
                __('Tag prefix', 'purge-sidecar'),
                __('Only for sites that share a cache. It must match the sidecar’s.', 'purge-sidecar'),
            ],
            'max_tags' => [
                __('Most tags on a response', 'purge-sidecar'),
                __('Past this, tags are folded into coarser ones. None is dropped.', 'purge-sidecar'),
            ],
            'max_header_bytes' => [
                __('Most bytes of tag headers', 'purge-sidecar'),
                __('For all tag headers together.', 'purge-sidecar'),
            ],
            'cache_tag_separator' => [
                __('Cache-Tag separator', 'purge-sidecar'),
                __('Cloudflare and parapet need commas.', 'purge-sidecar'),
            ],
            'ids_involved' => [
                __('X-Ids-Involved header', 'purge-sidecar'),
                __('For Varnish with purge-by-id.', 'purge-sidecar'),
            ],
            'edge_ttl' => [
                __('Edge lifetime', 'purge-sidecar'),
                __('How many seconds the edge may keep a tagged response. 0 leaves it to the edge.', 'purge-sidecar'),
            ],
            'report_renders' => [
                __('Render reports', 'purge-sidecar'),
                __('They give exact purges on caches without tags, and catch slow renders.', 'purge-sidecar'),
            ],
            'dashboard_url' => [
                __('Dashboard address', 'purge-sidecar'),
                __('Needed only if your browser cannot reach the sidecar’s URL above.', 'purge-sidecar'),
            ],
        ];
    }
}
