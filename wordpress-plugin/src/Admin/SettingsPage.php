<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use InvalidArgumentException;
use PurgeSidecar\Admin\Causes\CausesPanel;
use PurgeSidecar\Admin\Purging\PurgePage;
use PurgeSidecar\Delivery\Sidecar\CopyGuard;
use PurgeSidecar\Settings\SettingRules;
use PurgeSidecar\Settings\Settings;

/** Settings → Purge Sidecar; on a network, in the network's admin. */
final class SettingsPage
{
    private const NONCE = 'purge_sidecar_settings';
    private const STYLES = '
        .purge-sidecar-table, #purge-sidecar-items { max-width: 52em; }
        .purge-sidecar-table td { overflow-wrap: anywhere; }
        @media (max-width: 600px) { .purge-sidecar-table td, .purge-sidecar-table th { display: block; } }';

    private Settings $settings;
    private Status $status;
    private CopyGuard $guard;
    private CausesPanel $causes;

    /** @var array<string, string> What was typed, kept on the page when some of it is refused. */
    private array $typed = [];

    /** @var string[] */
    private array $refusals = [];

    public function __construct(Settings $settings, Status $status, CopyGuard $guard, CausesPanel $causes)
    {
        $this->settings = $settings;
        $this->status = $status;
        $this->guard = $guard;
        $this->causes = $causes;
    }

    public static function link(): string
    {
        return sprintf('<a href="%s">%s</a>', esc_url(Settings::pageUrl()), esc_html__('Settings', 'purge-sidecar'));
    }

    public static function isOpen(): bool
    {
        return ($GLOBALS['plugin_page'] ?? '') === Settings::PAGE;
    }

    public function register(string $plugin): void
    {
        $network = is_multisite() ? 'network_admin_' : '';
        add_filter("{$network}plugin_action_links_$plugin", static fn(array $links): array => [self::link()] + $links);
        add_action($network ? 'network_admin_menu' : 'admin_menu', function (): void {
            [$title, $capability] = ['Purge Sidecar', Access::toSettings()];
            $parent = Settings::parentPage();
            $hook = add_submenu_page($parent, $title, $title, $capability, Settings::PAGE, [$this, 'print']);
            add_action("load-$hook", [$this, 'handle']);
        });
    }

    /** Every visit ends in a test, so the page always shows how the settings in force fare. */
    public function handle(): void
    {
        wp_add_inline_style('common', self::STYLES);
        if ($_SERVER['REQUEST_METHOD'] !== 'POST') {
            $this->status->test();
            return;
        }
        Access::demand(current_user_can(Access::toSettings()), self::NONCE);
        $isSave = is_array($_POST['settings'] ?? null);
        if ($isSave) {
            $this->save(wp_unslash($_POST['settings']));
        }
        if (isset($_POST['is-live'])) {
            $this->guard->takeForOriginal();
        }
        if (!$this->refusals) {
            $this->status->test();
            wp_safe_redirect(add_query_arg('done', $isSave ? 'saved' : 'tested', Settings::pageUrl()));
            exit;
        }
    }

    public function print(): void
    {
        echo '<div class="wrap"><h1 class="wp-heading-inline">Purge Sidecar</h1>';
        if ($dashboard = $this->settings->dashboardUrl()) {
            $label = esc_html__('Open the dashboard', 'purge-sidecar');
            printf('<a class="page-title-action" href="%s" rel="noreferrer">%s</a>', esc_url($dashboard), $label);
        }
        echo '<hr class="wp-header-end">';
        $this->printNotices();

        printf('<h2>%s</h2>', esc_html__('Status', 'purge-sidecar'));
        echo '<table class="widefat striped purge-sidecar-table"><tbody>';
        foreach ($this->status->facts() as $label => $value) {
            printf('<tr><th scope="row">%s</th><td>%s</td></tr>', esc_html($label), esc_html($value));
        }
        echo '</tbody></table>';
        self::printForm('', __('Test the connection and send the outbox', 'purge-sidecar'), 'secondary');

        if ($this->guard->isCopy()) {
            $advice = __('If the site has moved here, and this is no copy, say so:', 'purge-sidecar');
            $fields = '<p>' . esc_html($advice) . '</p><input type="hidden" name="is-live" value="1">';
            self::printForm($fields, __('This is the live site', 'purge-sidecar'), 'large');
        }
        if ($this->settings->isComplete()) {
            echo $this->causes->html($this->status->isConnected());
            printf('<h2>%s</h2>%s', esc_html__('Purge by hand', 'purge-sidecar'), PurgePage::box());
        }
        printf('<h2>%s</h2>', esc_html__('Settings', 'purge-sidecar'));
        $fields = (new SettingsFields($this->settings, $this->typed))->html();
        self::printForm($fields, __('Save and test', 'purge-sidecar'), 'primary');
        echo '</div>';
    }

    /** @param array<string, mixed> $given */
    private function save(array $given): void
    {
        $values = [];
        foreach (array_intersect_key($given, SettingRules::DEFAULTS) as $name => $value) {
            if (defined(Settings::constantFor($name)) || ($name === 'secret' && $value === '')) {
                continue;
            }
            try {
                $values[$name] = SettingRules::parse($name, $value);
            } catch (InvalidArgumentException $problem) {
                $this->refusals[] = SettingsFields::label($name) . ' ' . $problem->getMessage();
            }
        }
        if ($this->refusals) {
            $this->refusals[] = __('Nothing was saved.', 'purge-sidecar');
            $this->typed = array_filter($given, 'is_string');
        } else {
            $this->settings->save($values);
        }
    }

    private function printNotices(): void
    {
        $errors = $this->refusals ? [implode(' ', $this->refusals)] : $this->status->errors();
        $done = $this->refusals ? null : $_GET['done'] ?? null;
        $successes = array_filter([
            $done === 'saved' ? __('Settings saved.', 'purge-sidecar') : '',
            $done && !$errors && !$this->status->headline()
                ? __('The sidecar accepted a signed request.', 'purge-sidecar')
                : '',
        ]);
        $notices = ['success' => $successes, 'error' => $errors, 'warning' => $this->status->warnings()];
        foreach (array_filter($notices) as $level => $messages) {
            $text = implode('</p><p>', array_map('esc_html', $messages));
            printf('<div class="notice notice-%s"><p>%s</p></div>', $level, $text);
        }
    }

    private static function printForm(string $fields, string $button, string $style): void
    {
        printf(
            '<form method="post" action="%s"><input type="hidden" name="_wpnonce" value="%s">%s%s</form>',
            esc_url(Settings::pageUrl()),
            esc_attr(wp_create_nonce(self::NONCE)),
            $fields,
            get_submit_button($button, $style, "purge-sidecar-$style")
        );
    }
}
