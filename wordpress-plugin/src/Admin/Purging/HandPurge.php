<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use PurgeSidecar\Admin\Status;
use PurgeSidecar\Delivery\ManualPurges;
use PurgeSidecar\Delivery\Schedule;
use PurgeSidecar\Delivery\Sidecar\DeliveryFailure;
use PurgeSidecar\Delivery\Sidecar\SidecarClient;
use PurgeSidecar\Delivery\Sidecar\Timeouts;
use PurgeSidecar\Runtime\Origin;

/** Sends a purge that a person has asked for, and follows it until its outcome is known. */
final class HandPurge
{
    /** The sidecar gathers changes for 2 seconds. */
    private const WAIT_SECONDS = 6;
    private const POLL_MICROSECONDS = 250000;
    private const OUTCOMES = ['rejected' => PurgeOutcome::REJECTED, 'dry_run' => PurgeOutcome::DRY_RUN];

    private ManualPurges $purges;
    private Schedule $schedule;
    private Status $status;
    private SidecarClient $client;

    public function __construct(ManualPurges $purges, Schedule $schedule, Status $status, SidecarClient $client)
    {
        $this->purges = $purges;
        $this->schedule = $schedule;
        $this->status = $status;
        $this->client = $client;
    }

    /**
     * @param string[] $urls
     * @param string[] $tags
     * @return string A constant of PurgeOutcome.
     */
    public function pages(array $urls, array $tags, int $waitSeconds = self::WAIT_SECONDS): string
    {
        $isOnePost = count($tags) === 1 && preg_match('/^post:(\d+)$/', $tags[0], $match);
        $post = $isOnePost && is_post_publicly_viewable((int) $match[1]) ? get_post((int) $match[1]) : null;
        $subject = $post ? ['title' => Origin::text($post->post_title), 'link' => get_permalink($post)] : [];
        $purges = $this->purges->describedAs($subject + self::asker());
        $purges->urls($urls);
        $purges->tags($tags);
        return $this->follow(false, $waitSeconds);
    }

    /** Pages and files. The sites of a network share their files, so for one of them it purges only the pages. */
    public function everything(bool $isWholeNetwork, int $waitSeconds = self::WAIT_SECONDS): string
    {
        $purges = $this->purges->describedAs(self::asker());
        if (is_multisite() && !$isWholeNetwork) {
            $purges->site();
            $outcome = $this->follow(false, $waitSeconds);
            return $outcome === PurgeOutcome::CONFIRMED ? PurgeOutcome::PAGES_OF_ONE_SITE : $outcome;
        }
        $purges->pagesAndFiles();
        return $this->follow(true, $waitSeconds);
    }

    /** @return array{by: string} */
    private static function asker(): array
    {
        return ['by' => Origin::person() ?: (PHP_SAPI === 'cli' ? 'WP-CLI' : 'a user')];
    }

    private function follow(bool $wantsFiles, int $waitSeconds): string
    {
        $began = microtime(true);
        $this->schedule->flush();
        $this->status->test();
        if (!$this->status->isDelivered()) {
            return PurgeOutcome::UNSENT;
        }
        if ($this->status->hasWarnedSince((int) $began)) {
            return PurgeOutcome::LEFT_OUT;
        }
        try {
            return $this->waitForCache($began, $wantsFiles, $this->status->isHeldUp() ? 0 : $waitSeconds);
        } catch (DeliveryFailure $failure) {
            $isOld = $failure->getCode() === 404;
            return $isOld && $wantsFiles ? $this->purgeFilesThroughOldSidecar() : PurgeOutcome::UNKNOWN;
        }
    }

    private function waitForCache(float $began, bool $wantsFiles, int $waitSeconds): string
    {
        $ended = microtime(true);
        $msSince = static fn(float $time): int => (int) (1000 * (microtime(true) - $time));
        do {
            usleep(self::POLL_MICROSECONDS);
            $moment = ['began_ms_ago' => $msSince($began), 'ended_ms_ago' => $msSince($ended)];
            $progress = $this->client->ask('/api/v1/site/progress', $moment, Timeouts::inBackground()->perRequest);
            $state = $progress['state'] ?? '';
        } while ($state === 'waiting' && microtime(true) < $ended + $waitSeconds);

        if ($state !== 'confirmed') {
            return self::OUTCOMES[$state] ?? PurgeOutcome::WAITING;
        }
        if ($wantsFiles) {
            return $progress['reaches_files'] ? PurgeOutcome::CONFIRMED : PurgeOutcome::PAGES_ONLY;
        }
        return $progress['nothing_cached'] ? PurgeOutcome::NOT_CACHED : PurgeOutcome::CONFIRMED;
    }

    /** Version 0.1.0 does not read an event's `global`. */
    private function purgeFilesThroughOldSidecar(): string
    {
        try {
            $this->client->ask('/api/v1/purge', ['global' => true], Timeouts::inBackground()->perRequest);
            return PurgeOutcome::UNKNOWN;
        } catch (DeliveryFailure $failure) {
            return PurgeOutcome::PAGES_ONLY;
        }
    }
}
