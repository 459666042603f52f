<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

/** Small forms that post to admin-post.php. */
final class Form
{
    /**
     * @param array<string, string> $hidden
     * @param string $fields As HTML.
     * @param ?string $nonceAction By default, the action.
     */
    public static function html(
        string $action,
        array $hidden,
        string $button,
        string $fields = '',
        ?string $nonceAction = null
    ): string {
        $hidden += ['action' => $action, '_wpnonce' => wp_create_nonce($nonceAction ?? $action)];
        foreach ($hidden as $name => $value) {
            // esc_attr() would leave an entity in the value to be decoded.
            $fields .= sprintf('<input type="hidden" name="%s" value="%s">', $name, esc_textarea($value));
        }
        return sprintf(
            '<form method="post" action="%s">%s<p><button class="button">%s</button></p></form>',
            esc_url(admin_url('admin-post.php')),
            $fields,
            esc_html($button)
        );
    }

    public static function paragraph(string $text): string
    {
        return '<p>' . esc_html($text) . '</p>';
    }

    /** A field of the form or of the address, or ''. */
    public static function field(string $name): string
    {
        $value = $_POST[$name] ?? $_GET[$name] ?? '';
        return is_string($value) ? wp_unslash($value) : '';
    }

    /** Ends the request. The link back keeps what was typed. */
    public static function refuse(string $reason): void
    {
        wp_die(esc_html($reason), '', ['response' => 400, 'back_link' => true]);
    }
}
