<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use PurgeSidecar\Runtime\Process;

/** Tells the owner when changes are not getting through: in Site Health, and in a notice if it lasts. */
final class Health
{
    private Status $status;

    public function __construct(Status $status)
    {
        $this->status = $status;
    }

    public function register(): void
    {
        add_filter('site_status_tests', function (array $tests): array {
            $tests['direct']['purge_sidecar'] = ['label' => 'Purge Sidecar', 'test' => [$this, 'test']];
            return $tests;
        });
        add_action('all_admin_notices', [$this, 'printNotice']);
    }

    /** @return array<string, mixed> */
    public function test(): array
    {
        $this->status->test();
        [$errors, $warnings] = [$this->status->errors(), $this->status->warnings()];
        $findings = [...$errors, ...$warnings] ?: [$this->status->summary() . '.'];
        return [
            'test' => 'purge_sidecar',
            'status' => $errors ? 'critical' : ($warnings ? 'recommended' : 'good'),
            'label' => $errors || Process::hasPageCache()
                ? __('The edge cache may be showing old pages', 'purge-sidecar')
                : esc_html($this->status->headline() ?: __('Changes are reaching the purge sidecar', 'purge-sidecar')),
            'badge' => ['label' => __('Performance', 'purge-sidecar'), 'color' => 'blue'],
            'description' => '<p>' . implode('</p><p>', array_map('esc_html', $findings)) . '</p>',
            'actions' => current_user_can(Access::toSettings()) ? '<p>' . SettingsPage::link() . '</p>' : '',
        ];
    }

    public function printNotice(): void
    {
        if (!current_user_can(Access::toSettings()) || SettingsPage::isOpen() || !$this->status->needsAttention()) {
            return;
        }
        printf(
            '<div class="notice notice-error"><p><strong>%s</strong> %s %s</p></div>',
            esc_html__('Purge Sidecar: the edge cache may be showing old pages.', 'purge-sidecar'),
            esc_html(implode(' ', $this->status->errors())),
            SettingsPage::link()
        );
    }
}
