<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use PurgeSidecar\Delivery\Outbox\OutboxDrainer;
use PurgeSidecar\Delivery\Outbox\OutboxTable;
use PurgeSidecar\Delivery\Sidecar\Connection;
use PurgeSidecar\Delivery\Sidecar\Timeouts;
use PurgeSidecar\Runtime\Process;
use PurgeSidecar\Settings\Settings;

/** How things stand from WordPress to the cache, in the owner's words, for every screen and for WP-CLI. */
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
        $this->drainer->check(Timeouts::inBackground(), true);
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
            ...$this->sentencesOf('error'),
        ]);
    }

    /** The worst of what the sidecar has found, or ''. */
    public function headline(): string
    {
        return $this->problems()[0]['headline'] ?? '';
    }

    public function isConnected(): bool
    {
        return $this->settings->isComplete() && !$this->connection->isFailing();
    }

    /** Whether the sidecar has all of the changes so far. */
    public function isDelivered(): bool
    {
        return $this->isConnected() && $this->table->backlog()['events'] === 0;
    }

    /** Whether purges will wait until someone acts. */
    public function isHeldUp(): bool
    {
        return (bool) array_intersect(array_column($this->problems(), 'code'), ['blocked', 'paused']);
    }

    public function hasWarnedSince(int $time): bool
    {
        return $this->connection->state()['warned_at'] >= $time;
    }

    public function lastWarning(): string
    {
        return $this->connection->state()['warning'];
    }

    /** Costs no query. */
    public function needsAttention(): bool
    {
        $state = $this->connection->state();
        $since = $state['failures'] > 0 ? $state['failing_since'] : $state['problems_since'];
        $isLasting = $since > 0 && time() - $since > self::GRACE_SECONDS;
        return $state['needs_owner'] || $isLasting || !$this->settings->isComplete() || $this->settings->problems();
    }

    /** @return string[] What is worth knowing, though nothing has failed. */
    public function warnings(): array
    {
        $state = $this->connection->state();
        $isWithholding = $state['report_renders'] && !$this->connection->wantsRenders();
        return array_filter([
            ...$this->sentencesOf('warning'),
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
        return [
            __('Connection', 'purge-sidecar') => $this->summary() ?: $never,
            __('Last checked', 'purge-sidecar') => $state['checked_at'] ? self::ago($state['checked_at']) : $never,
            __('Changes in the outbox', 'purge-sidecar') => number_format_i18n($backlog['events']),
            __('Render reports in the outbox', 'purge-sidecar') => number_format_i18n($backlog['renders']),
            __('Oldest in the outbox', 'purge-sidecar') => $backlog['oldest'] ? self::ago($backlog['oldest']) : '–',
            __('Reporting renders', 'purge-sidecar') =>
                $this->connection->wantsRenders() ? __('Yes', 'purge-sidecar') : __('No', 'purge-sidecar'),
        ];
    }

    /** Empty until the sidecar has been tried. */
    public function summary(): string
    {
        $state = $this->connection->state();
        if ($state['failures'] > 0) {
            /* translators: %s: such as "2 mins ago" */
            return sprintf(__('Failing; began %s', 'purge-sidecar'), self::ago($state['failing_since']));
        }
        if ($state['report_renders'] === null) {
            return '';
        }
        if ($state['problems'] === null) {
            return __('Connected to a sidecar that is too old to say whether purges reach the cache', 'purge-sidecar');
        }
        return $this->headline() ?: __('Connected, and purges are going out', 'purge-sidecar');
    }

    /** @return array<int, array<string, string>> As the sidecar last told them, while it can be asked. */
    private function problems(): array
    {
        return $this->isConnected() ? $this->connection->state()['problems'] ?? [] : [];
    }

    /** @return string[] */
    private function sentencesOf(string $level): array
    {
        $sentences = [];
        foreach ($this->problems() as $problem) {
            // This plugin sees a page cache for itself.
            if ($problem['level'] === $level && $problem['code'] !== 'page-cache') {
                $sentences[] = "$problem[headline]. $problem[detail] $problem[advice]";
            }
        }
        return $sentences;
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
