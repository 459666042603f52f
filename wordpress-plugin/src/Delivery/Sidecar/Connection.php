<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

use PurgeSidecar\Settings\Settings;
use PurgeSidecar\Settings\StoredOptions;
use PurgeSidecar\Tags\Tags;

/**
 * What is known of the sidecar, and when to try it next. It lives in an autoloaded option, so a request learns without
 * a query whether it has work to do. The option is written only when something in it changes.
 */
final class Connection
{
    public const OPTION = 'purge_sidecar_connection';

    /** How often a healthy site shakes hands and looks for rows that a dead request left. */
    private const CHECK_SECONDS = 60;
    private const MAX_BACKOFF_SECONDS = 15;
    private const MAX_MESSAGE_LENGTH = 500;
    private const MAX_PROBLEMS = 5;

    private const INITIAL = [
        'check_at' => 0,
        'checked_at' => 0,
        'settings' => '',
        'failures' => 0,
        'failing_since' => 0,
        'error' => '',
        'was_slow' => false,
        'needs_owner' => false,
        'report_renders' => null,
        'owes_site_purge' => false,
        'warning' => '',
        'warned_at' => 0,
        'tags_version' => 1,
        'original' => null,
        'problems' => null,
        'problems_since' => 0,
    ];

    private Settings $settings;

    public function __construct(Settings $settings)
    {
        $this->settings = $settings;
    }

    /** @return array<string, mixed> With the keys of INITIAL. */
    public function state(): array
    {
        $stored = StoredOptions::get(self::OPTION);
        return (StoredOptions::isNewer($stored) ? [] : $stored) + self::INITIAL;
    }

    public function isFailing(): bool
    {
        return $this->state()['failures'] > 0;
    }

    public function isCheckDue(): bool
    {
        $state = $this->state();
        $wait = $state['check_at'] - time();
        // A wait longer than any that is ever set means that the clock was put back.
        return $wait <= 0 || $wait > 2 * self::CHECK_SECONDS || $state['settings'] !== $this->settings->fingerprint();
    }

    /** A refusal that comes at once costs nothing, so new changes wait out the backoff only after a slow failure. */
    public function isWorthTrying(): bool
    {
        return !$this->state()['was_slow'] || $this->isCheckDue();
    }

    public function wantsRenders(): bool
    {
        return $this->settings->forcesRenderReports() ?? $this->state()['report_renders'] === true;
    }

    /** Whether pages were served unreported before the sidecar could say that it wants them reported. */
    public function hasWithheldRenders(): bool
    {
        $wish = $this->state()['report_renders'];
        return $this->settings->forcesRenderReports() === null && ($wish ?? !$this->isFailing()) === false;
    }

    /** Keeps other requests from starting the same check. False if one of them was first. */
    public function claimCheck(): bool
    {
        return $this->update([
            'check_at' => time() + self::CHECK_SECONDS,
            'checked_at' => time(),
            'settings' => $this->settings->fingerprint(),
        ]);
    }

    public function checkSoon(): void
    {
        $this->update(['check_at' => 0]);
    }

    public function succeeded(bool $reportRenders): void
    {
        $healthy = ['failures' => 0, 'failing_since' => 0, 'error' => '', 'was_slow' => false, 'needs_owner' => false];
        $this->update(['report_renders' => $reportRenders] + $healthy);
    }

    public function failed(DeliveryFailure $failure): void
    {
        $state = $this->state();
        $backoff = max(min(2 ** ($state['failures'] + 1), self::MAX_BACKOFF_SECONDS), $failure->retryAfter);
        $wait = $this->settings->isComplete() ? min($backoff, self::CHECK_SECONDS) : self::CHECK_SECONDS;
        $this->update([
            'check_at' => time() + (int) $wait,
            'failures' => $state['failures'] + 1,
            'failing_since' => $state['failing_since'] ?: time(),
            'error' => self::shorten($failure->getMessage()),
            'was_slow' => $failure->wasSlow,
            'needs_owner' => $failure->needsOwner(),
        ]);
    }

    /** @param mixed $problems From a handshake's answer, the worst first. Null if the sidecar is too old to say. */
    public function rememberProblems($problems): void
    {
        $kept = [];
        foreach (is_array($problems) ? array_slice($problems, 0, self::MAX_PROBLEMS) : [] as $problem) {
            $text = static fn(string $field): string => is_string($problem[$field] ?? null) ? $problem[$field] : '';
            $fields = ['code', 'level', 'headline', 'detail', 'advice'];
            $kept[] = array_combine($fields, array_map([self::class, 'shorten'], array_map($text, $fields)));
        }
        $hasError = in_array('error', array_column($kept, 'level'), true);
        $this->update([
            'problems' => is_array($problems) ? $kept : null,
            'problems_since' => $hasError ? ($this->state()['problems_since'] ?: time()) : 0,
        ]);
    }

    /** For changes that could be neither stored nor sent. */
    public function oweSitePurge(bool $isOwed): void
    {
        $this->update(['owes_site_purge' => $isOwed]);
    }

    /** Files can be replaced without WordPress knowing, as by git or Composer, so every request looks. */
    public function noticeUpgrade(): void
    {
        if ($this->state()['tags_version'] !== Tags::VERSION) {
            $hasRunBefore = StoredOptions::get(self::OPTION) !== [];
            $purge = $hasRunBefore ? ['owes_site_purge' => true, 'check_at' => 0] : [];
            $this->update(['tags_version' => Tags::VERSION] + $purge);
        }
    }

    /** @param ?array<string, mixed> $original As CopyGuard describes the site that these settings belong to. */
    public function rememberOriginal(?array $original): void
    {
        $this->update(['original' => $original]);
    }

    /** Something that the owner should hear of, though delivery goes on. */
    public function warn(string $warning): void
    {
        $this->update(['warning' => self::shorten($warning), 'warned_at' => time()]);
    }

    /** @param array<string, mixed> $changes */
    private function update(array $changes): bool
    {
        $state = $this->state();
        $next = array_replace($state, $changes);
        return $next !== $state && StoredOptions::set(self::OPTION, $next);
    }

    private static function shorten(string $message): string
    {
        return mb_substr(wp_check_invalid_utf8($message, true), 0, self::MAX_MESSAGE_LENGTH);
    }
}
