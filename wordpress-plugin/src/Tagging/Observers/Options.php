<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging\Observers;

use PurgeSidecar\Tagging\Caller;
use PurgeSidecar\Tagging\Ledger;
use PurgeSidecar\Tagging\Recorder;
use PurgeSidecar\Tagging\Tags;

/** Records options and widget areas, leaving out what WordPress reads in every request and then does not use. */
final class Options
{
    private const READ_BY_EVERY_QUERY = ['posts_per_page' => true, 'sticky_posts' => true, 'comments_per_page' => true];

    private Recorder $recorder;

    public function __construct(Recorder $recorder)
    {
        $this->recorder = $recorder;
        add_filter('pre_option', [$this, 'read'], 10, 2);
        add_filter('sidebars_widgets', [$this, 'placementRead']);
        // An active widget may add its styles to every page, whichever area it is in.
        add_action('wp_head', static fn() => $recorder->reads->values[Ledger::WIDGET_KINDS] = true);
        foreach (['is_active_sidebar', 'dynamic_sidebar_has_widgets'] as $filter) {
            add_filter($filter, static function ($active, $area) use ($recorder) {
                $recorder->reads->add(Tags::widgetArea((string) $area));
                return $active;
            }, 10, 2);
        }
    }

    /**
     * @param mixed $value
     * @param mixed $name
     * @return mixed
     */
    public function read($value, $name)
    {
        if (is_string($name) && !isset($this->recorder->reads->values[$name]) && $this->isUsed($name)) {
            $this->recorder->reads->values[$name] = true;
        }
        return $value;
    }

    /**
     * @param mixed $widgets
     * @return mixed
     */
    public function placementRead($widgets)
    {
        $byArea = ['is_active_sidebar', 'dynamic_sidebar', 'is_active_widget'];
        if (!in_array(Caller::beyond(['wp_get_sidebars_widgets' => true])->name, $byArea, true)) {
            $this->recorder->reads->values['sidebars_widgets'] = true;
        }
        return $widgets;
    }

    private function isUsed(string $name): bool
    {
        if (isset(self::READ_BY_EVERY_QUERY[$name])) {
            return $this->isUsedBy(Caller::beyond(['get_option' => true]), $name);
        }
        if (strncmp($name, 'widget_', 7) === 0 || $name === 'sidebars_widgets') {
            // A change to widgets is reported by area.
            return !in_array(
                Caller::beyond(['get_option' => true])->name,
                ['WP_Widget::get_settings', 'wp_get_sidebars_widgets'],
                true
            );
        }
        return true;
    }

    private function isUsedBy(Caller $caller, string $name): bool
    {
        if ($caller->name === 'is_sticky') {
            $this->recorder->reads->showPost((int) (($caller->args[0] ?? 0) ?: get_the_ID()));
            return false;
        }
        if ($caller->name !== 'WP_Query::get_posts') {
            return true;
        }
        $query = $caller->object;
        if ($name === 'comments_per_page') {
            return $query->is_singular;
        }
        if ($name === 'posts_per_page') {
            return !$query->is_singular && !$query->is_feed && !$query->is_robots && !$query->get('nopaging');
        }
        $type = $query->get('post_type');
        $internal = is_string($type) && strncmp($type, 'wp_', 3) === 0;
        return $query->is_home && !$internal && $query->get('paged') <= 1 && !$query->get('ignore_sticky_posts');
    }
}
