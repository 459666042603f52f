<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use PurgeSidecar\Admin\Form;
use PurgeSidecar\Admin\Status;

/** How a purge by hand ended, and the notice that says so on the screen that the user returns to. */
final class PurgeOutcome
{
    /** Carries the outcome in the address that the user returns to. */
    public const ARGUMENT = 'purge-sidecar-queued';

    public const CONFIRMED = 'confirmed';
    public const NOT_CACHED = 'not-cached';
    public const PAGES_ONLY = 'pages-only';
    public const PAGES_OF_ONE_SITE = 'one-site';
    public const UNKNOWN = 'unknown';
    public const WAITING = 'waiting';
    public const DRY_RUN = 'dry-run';
    public const LEFT_OUT = 'left-out';
    public const REJECTED = 'rejected';
    public const UNSENT = 'unsent';

    private Status $status;

    public function __construct(Status $status)
    {
        $this->status = $status;
    }

    public function register(): void
    {
        add_filter('removable_query_args', static fn(array $names): array => [...$names, self::ARGUMENT]);
        add_action(is_admin() ? 'all_admin_notices' : 'wp_after_admin_bar_render', [$this, 'printNotice']);
    }

    public function printNotice(): void
    {
        [$level, $text] = $this->describe(Form::field(self::ARGUMENT)) ?? [null, null];
        if ($level) {
            $class = is_admin() ? 'notice is-dismissible' : 'purge-sidecar-notice';
            printf('<div class="%s notice-%s" role="status">%s</div>', $class, $level, Form::paragraph($text));
        }
    }

    /** @return ?array{string, string} `success`, `warning` or `error`, and the words. */
    public function describe(string $outcome): ?array
    {
        $kept = __('The purge is kept, and goes out as soon as it can.', 'purge-sidecar');
        $pages = __('The pages are purged, but CSS, scripts and images are not.', 'purge-sidecar');
        switch ($outcome) {
            case self::CONFIRMED:
                return ['success', __('Purged. The cache has confirmed it.', 'purge-sidecar')];
            case self::NOT_CACHED:
                return ['warning', __('Nothing was removed: the cache had 0 objects for this.', 'purge-sidecar')];
            case self::PAGES_ONLY:
                return ['warning', "$pages " . __('With this cache, purge files by their addresses.', 'purge-sidecar')];
            case self::PAGES_OF_ONE_SITE:
                return ['warning', "$pages " . __('Purge everything from Network Admin for those.', 'purge-sidecar')];
            case self::UNKNOWN:
                return ['warning', __('The sidecar has the purge. See its dashboard for the rest.', 'purge-sidecar')];
            case self::WAITING:
                $reason = $this->status->headline();
                return ['warning', __('Not purged yet.', 'purge-sidecar') . ($reason ? " $reason." : '') . " $kept"];
            case self::DRY_RUN:
                return ['error', __('Not purged. The sidecar is in a dry run, and sends nothing.', 'purge-sidecar')];
            case self::LEFT_OUT:
                return ['error', __('Not all of it was purged.', 'purge-sidecar') . ' ' . $this->status->lastWarning()];
            case self::REJECTED:
                return ['error', __('The cache refused the purge. The dashboard says why.', 'purge-sidecar')];
            case self::UNSENT:
                $unsent = __('Not purged: WordPress could not hand it to the sidecar.', 'purge-sidecar');
                return ['error', "$unsent $kept"];
            default:
                return null;
        }
    }
}
