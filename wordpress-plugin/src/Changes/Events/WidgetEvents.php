<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Ledger\Names;

/** Events for the widget areas that a change to one of the widget options alters. */
final class WidgetEvents
{
    /**
     * @param mixed $old
     * @param mixed $new
     * @return array<int, array<string, mixed>>
     */
    public static function events(string $option, $old, $new, Visibility $visibility): array
    {
        $areas = self::areas(get_option('sidebars_widgets'));
        $events = [];
        if ($option === 'sidebars_widgets') {
            $changed = ValueEvents::changedKeys(self::areas($old), $areas);
            if (self::kinds(self::areas($old)) !== self::kinds($areas)) {
                $events = ValueEvents::dataEvents([Names::WIDGET_KINDS], $visibility);
            }
        } else {
            $kind = substr($option, strlen('widget_'));
            $widgets = [$kind, ...preg_filter('/^/', "$kind-", ValueEvents::changedKeys((array) $old, (array) $new))];
            $changed = array_keys(array_filter($areas, static fn(array $ids) => array_intersect($ids, $widgets)));
        }
        return [...$events, ...array_map(static fn($area): array => ['type' => 'widget', 'id' => "$area"], $changed)];
    }

    /**
     * @param mixed $placement
     * @return array<string, string[]> The widgets of each area that is shown and has any.
     */
    private static function areas($placement): array
    {
        return array_filter(array_filter(array_diff_key((array) $placement, ['wp_inactive_widgets' => 0]), 'is_array'));
    }

    /**
     * @param array<string, string[]> $areas
     * @return string[]
     */
    private static function kinds(array $areas): array
    {
        $kinds = array_unique(preg_replace('/-\d+$/', '', array_merge([], ...array_values($areas))));
        sort($kinds);
        return $kinds;
    }
}
