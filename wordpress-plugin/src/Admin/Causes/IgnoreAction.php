<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Causes;

use InvalidArgumentException;
use PurgeSidecar\Admin\Access;
use PurgeSidecar\Admin\Form;
use PurgeSidecar\Delivery\ManualPurges;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Runtime\Origin;
use PurgeSidecar\Settings\IgnoreList;
use PurgeSidecar\Settings\Settings;

/** The buttons that ignore a name and undo that, and what pressing them does. */
final class IgnoreAction
{
    public const ACTION = 'purge_sidecar_ignore';

    /** @param string $do `ignore` or `undo`. */
    public static function button(string $do, string $name, string $key, string $label): string
    {
        return Form::html(self::ACTION, compact('do', 'name', 'key'), $label);
    }

    public static function handle(ManualPurges $purges): void
    {
        Access::demand(current_user_can(Access::toSettings()), self::ACTION);
        [$name, $key] = [trim(Form::field('name')), trim(Form::field('key'))];
        try {
            if (Form::field('do') === 'ignore') {
                self::check($name, $key);
                IgnoreList::add($name, $key);
            } elseif (IgnoreList::has($name, $key)) {
                IgnoreList::remove($name, $key);
                // Pages may have missed its changes, and those rendered meanwhile do not all say that they read it.
                $about = ['title' => "“{$name}”", 'action' => 'no longer ignored', 'by' => Origin::person()];
                $purges->describedAs($about)->installation();
            }
        } catch (InvalidArgumentException $problem) {
            Form::refuse($problem->getMessage());
        }
        wp_safe_redirect(Settings::pageUrl() . '#causes');
        exit;
    }

    private static function check(string $name, string $key): void
    {
        if (!Names::mayBeIgnored($name)) {
            /* translators: %s: what was typed */
            $refusal = __('“%s” cannot be ignored. Name one setting, custom field or plugin’s table.', 'purge-sidecar');
            throw new InvalidArgumentException(sprintf($refusal, $name));
        }
        if ($key !== '' && (strlen($key) > 200 || strpos($name, ':') !== false || Names::isTransient($name))) {
            throw new InvalidArgumentException(__('Only a setting has keys, of up to 200 bytes.', 'purge-sidecar'));
        }
    }
}
