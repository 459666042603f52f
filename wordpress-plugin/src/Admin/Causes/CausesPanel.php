<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Causes;

use PurgeSidecar\Admin\Form;
use PurgeSidecar\Delivery\Sidecar\DeliveryFailure;
use PurgeSidecar\Delivery\Sidecar\SidecarClient;
use PurgeSidecar\Delivery\Sidecar\Timeouts;
use PurgeSidecar\Settings\IgnoreList;

/** "What empties my cache?" on the plugin's page: the sidecar's ranking, and what the owner ignores. */
final class CausesPanel
{
    private const SHOWN = 15;
    /** What changes seldom is not worth the risk of ignoring it. */
    private const OFTEN = 3;

    private SidecarClient $client;

    public function __construct(SidecarClient $client)
    {
        $this->client = $client;
    }

    public function html(bool $isConnected): string
    {
        $warning = __(
            'Ignore something only if no page shows it, such as a counter. Pages that do show it will go stale.',
            'purge-sidecar'
        );
        return '<h2 id="causes">' . esc_html__('What empties my cache?', 'purge-sidecar') . '</h2>'
            . Form::paragraph($warning) . $this->ranking($isConnected)
            . '<h3>' . esc_html__('Ignored', 'purge-sidecar') . '</h3>'
            . self::ignored() . self::formForAnyName();
    }

    private function ranking(bool $isConnected): string
    {
        try {
            $timeout = Timeouts::inBackground()->perRequest;
            $causes = $isConnected ? $this->client->ask('/api/v1/site/causes', [], $timeout)['causes'] ?? [] : null;
        } catch (DeliveryFailure $failure) {
            $upgrade = __('Upgrade the sidecar to see this.', 'purge-sidecar');
            return Form::paragraph($failure->getCode() === 404 ? $upgrade : $failure->getMessage());
        }
        if (!$causes) {
            return Form::paragraph($causes === null
                ? __('The sidecar keeps this list, and cannot be asked for it now.', 'purge-sidecar')
                : __('Nothing has purged the cache in the last 24 hours.', 'purge-sidecar'));
        }
        $rows = implode('', array_map([self::class, 'row'], array_slice($causes, 0, self::SHOWN)));
        return Form::paragraph(__('These caused purges in the last 24 hours. The worst come first.', 'purge-sidecar'))
            . self::table($rows);
    }

    /** @param array<string, mixed> $cause As the sidecar ranks it. */
    private static function row(array $cause): string
    {
        /* translators: 1: a number, 2: such as "most pages" */
        $extent = _n('%1$s time, %2$s', '%1$s times, %2$s', $cause['times'], 'purge-sidecar');
        $lines = [sprintf($extent, number_format_i18n($cause['times']), $cause['reach'])];
        if ($writer = implode(', ', array_filter([$cause['source'], $cause['file']]))) {
            /* translators: %s: a plugin or theme, and its file */
            $lines[] = sprintf(__('Written by %s', 'purge-sidecar'), $writer);
        }
        return sprintf(
            '<tr><td><strong>%s</strong><br>%s</td><td>%s</td></tr>',
            esc_html($cause['text']),
            implode('<br>', array_map('esc_html', $lines)),
            $cause['name'] && $cause['times'] >= self::OFTEN ? self::buttons($cause['name'], $cause['keys']) : ''
        );
    }

    /** @param string[] $keys */
    private static function buttons(string $name, array $keys): string
    {
        if (IgnoreList::has($name)) {
            return esc_html__('Now ignored', 'purge-sidecar');
        }
        $buttons = '';
        foreach ($keys as $key) {
            $buttons .= IgnoreList::has($name, $key)
                /* translators: %s: a key of an array of settings */
                ? Form::paragraph(sprintf(__('“%s” is now ignored', 'purge-sidecar'), $key))
                /* translators: %s: a key of an array of settings */
                : IgnoreAction::button('ignore', $name, $key, sprintf(__('Ignore only “%s”', 'purge-sidecar'), $key));
        }
        $label = $keys ? __('Ignore all of it', 'purge-sidecar') : __('Ignore', 'purge-sidecar');
        return $buttons . IgnoreAction::button('ignore', $name, '', $label);
    }

    private static function ignored(): string
    {
        $rows = '';
        foreach (IgnoreList::entries() as $entry) {
            $rows .= sprintf(
                '<tr><td><code>%s</code></td><td>%s</td></tr>',
                esc_html(implode(' → ', $entry)),
                IgnoreAction::button('undo', $entry['name'], $entry['key'] ?? '', __('Stop ignoring', 'purge-sidecar'))
            );
        }
        $effect = __('When you stop ignoring something, every page is purged once to catch up.', 'purge-sidecar');
        return $rows ? self::table($rows) . Form::paragraph($effect) : Form::paragraph(__('Nothing.', 'purge-sidecar'));
    }

    private static function table(string $rows): string
    {
        return "<table class=\"widefat striped purge-sidecar-table\"><tbody>$rows</tbody></table>";
    }

    private static function formForAnyName(): string
    {
        $fields = sprintf(
            '<p><label>%s<br><input name="name" type="text" class="regular-text code" required></label></p>'
                . '<p><label>%s<br><input name="key" type="text" class="regular-text code"></label></p>',
            esc_html__('Its name, such as my_counter, post-meta:views or table:statistics', 'purge-sidecar'),
            esc_html__('Only this key of it, if it is an array of settings', 'purge-sidecar')
        );
        return sprintf(
            '<details><summary>%s</summary>%s</details>',
            esc_html__('Ignore something that is not listed', 'purge-sidecar'),
            Form::html(IgnoreAction::ACTION, ['do' => 'ignore'], __('Ignore this name', 'purge-sidecar'), $fields)
        );
    }
}
