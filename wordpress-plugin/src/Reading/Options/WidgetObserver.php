<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Options;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;
use WP_Widget;

/** Records widget areas, in place of the options that hold the widgets of every area. */
final class WidgetObserver
{
    private const BY_AREA = ['is_active_sidebar', 'dynamic_sidebar', 'is_active_widget'];

    public static function register(Recorder $recorder, OptionObserver $options): void
    {
        foreach (['is_active_sidebar', 'dynamic_sidebar_has_widgets'] as $filter) {
            add_filter($filter, static function ($active, $area = '') use ($recorder) {
                $recorder->reads->add(Tags::widgetArea((string) $area));
                return $active;
            }, 10, 2);
        }
        // An active widget may add its styles to every page, whichever area it is in.
        $recorder->defer(static function () use ($recorder): void {
            if (did_action('wp_head')) {
                $recorder->reads->values[Names::WIDGET_KINDS] = true;
            }
        });

        add_action('widgets_init', static function () use ($options): void {
            $options->discountSoFar(array_column($GLOBALS['wp_widget_factory']->widgets, 'option_name'));
        }, PHP_INT_MAX);
        add_action('dynamic_sidebar', static function ($widget) use ($options): void {
            $object = is_array($widget['callback'] ?? null) ? $widget['callback'][0] : null;
            if ($object instanceof WP_Widget && !self::mayBeRearranged()) {
                $options->discount($object->option_name);
            }
        });

        // WordPress reads this option once and keeps it, so its uses are seen by the filter instead.
        $isForeign = static fn(): bool => Caller::beyond(['get_option' => true], 4) === Caller::FOREIGN;
        $options->discountUnless('sidebars_widgets', $isForeign);
        add_filter('sidebars_widgets', static function ($placement) use ($recorder) {
            $isByArea = in_array(Caller::beyond(['wp_get_sidebars_widgets' => true], 3), self::BY_AREA, true);
            if (!$isByArea || self::mayBeRearranged()) {
                $recorder->reads->values['sidebars_widgets'] = true;
            }
            return $placement;
        });
    }

    /** With another filter on the placement, an area may show the widgets of any other. */
    private static function mayBeRearranged(): bool
    {
        $byPriority = $GLOBALS['wp_filter']['sidebars_widgets']->callbacks ?? [];
        return \count($byPriority) !== 1 || \count($byPriority[10] ?? []) !== 1;
    }
}
