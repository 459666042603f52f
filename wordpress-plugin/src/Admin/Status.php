<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use PurgeSidecar\Delivery\Outbox\OutboxDrainer;
use PurgeSidecar\Delivery\Outbox\OutboxTable;
use PurgeSidecar\Delivery\Sidecar\Connection;
use PurgeSidecar\Delivery\Sidecar\Timeouts;
use PurgeSidecar\Runtime\Process;
use PurgeSidecar\Settings\Settings;

/** The state of delivery in the owner's words, for the settings page, Site Health and notices. */
final class Status
{
    /** A sidecar that restarts is not worth a notice on every screen. */
    private const GRACE_SECONDS = 300;

    private Settings $settings;
    private Connection $connection;
    private OutboxTable $table;
    private OutboxDrainer $drainer;

    public function __construct(Settings $settings, Connection $connection, OutboxTable $table, OutboxDrainer $drainer)
    {
        $this->settings = $settings;
        $this->connection = $connection;
        $this->table = $table;
        $this->drainer = $drainer;
    }

    /** Tries the sidecar now, whatever the backoff, with anything that is waiting. */
    public function test(): void
    {
        $this->connection->claimCheck();
        $this->drainer->check(Timeouts::inBackground());
    }

    /** @return string[] What keeps changes from reaching the edge. */
    public function errors(): array
    {
        $this->table->backlog();
        $problem = $this->table->problem();
        return array_filter([
            ...$this->settings->problems(),
            $this->settings->isComplete()
                ? $this->connection->state()['error']
                : __('The sidecar’s URL and secret are not both set.', 'purge-sidecar'),
            /* translators: %s: the database's error */
            $problem ? sprintf(__('The outbox table cannot be used. %s', 'purge-sidecar'), $problem) : '',
        ]);
    }

    /** Costs no query. */
    public function needsAttention(): bool
    {
        $state = $this->connection->state();
        $isLasting = $state['failures'] > 0 && time() - $state['failing_since'] > self::GRACE_SECONDS;
        return $state['needs_owner'] || $isLasting || !$this->settings->isComplete() || $this->settings->problems();
    }

    /** @return string[] What is worth knowing, though changes get through. */
    public function warnings(): array
    {
        $state = $this->connection->state();
        $isWithholding = $state['report_renders'] && !$this->connection->wantsRenders();
        return array_filter([
            time() - $state['warned_at'] < DAY_IN_SECONDS ? self::ago($state['warned_at']) . ": $state[warning]" : '',
            $isWithholding ? __('The sidecar needs render reports, but they are turned off.', 'purge-sidecar') : '',
            Process::hasPageCache() ? self::aboutPageCache() : '',
        ]);
    }

    /** @return array<string, string> Label → value. */
    public function facts(): array
    {
        $state = $this->connection->state();
        $backlog = $this->table->backlog();
        $never = __('Not yet', 'purge-sidecar');
        if ($state['failures'] > 0) {
            /* translators: %s: such as "2 mins ago" */
            $connection = sprintf(__('Failing; began %s', 'purge-sidecar'), self::ago($state['failing_since']));
        } else {
            $connection = $state['report_renders'] === null ? $never : __('Connected', 'purge-sidecar');
        }
        return [
            __('Connection', 'purge-sidecar') => $connection,
            __('Last checked', 'purge-sidecar') => $state['checked_at'] ? self::ago($state['checked_at']) : $never,
            __('Changes in the outbox', 'purge-sidecar') => number_format_i18n($backlog['events']),
            __('Render reports in the outbox', 'purge-sidecar') => number_format_i18n($backlog['renders']),
            __('Oldest in the outbox', 'purge-sidecar') => $backlog['oldest'] ? self::ago($backlog['oldest']) : '–',
            __('Reporting renders', 'purge-sidecar') =>
                $this->connection->wantsRenders() ? __('Yes', 'purge-sidecar') : __('No', 'purge-sidecar'),
        ];
    }

    private static function aboutPageCache(): string
    {
        return __('A plugin caches whole pages inside WordPress (wp-content/advanced-cache.php).', 'purge-sidecar')
            . ' ' . __('After a purge it can give the edge an old page. Turn its page cache off.', 'purge-sidecar');
    }

    private static function ago(int $time): string
    {
        /* translators: %s: a length of time */
        return sprintf(__('%s ago', 'purge-sidecar'), human_time_diff($time));
    }
}
