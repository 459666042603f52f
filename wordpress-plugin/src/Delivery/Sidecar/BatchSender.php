<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

use PurgeSidecar\Ledger\LastChange;
use PurgeSidecar\Ledger\Ledger;

/** Gets a batch accepted in some form: as it is, in parts, or as the broad purge that covers it. */
final class BatchSender
{
    /** Enough to single out one bad event in a full batch, and a few in a small one. */
    private const MAX_SPLITS = 16;

    private SidecarClient $client;
    private Connection $connection;

    public function __construct(SidecarClient $client, Connection $connection)
    {
        $this->client = $client;
        $this->connection = $connection;
    }

    /** False means that the batch must be kept. The connection then says why. */
    public function send(Batch $batch, int $timeout): bool
    {
        if ($batch->items && !$batch->isAboutRenders()) {
            if ($batch->purgesSite()) {
                Ledger::forget();
            }
            LastChange::noteReport();
        }
        try {
            $refusal = $this->offer($batch, $timeout);
            if ($refusal) {
                // If an empty request is refused too, the content was not to blame.
                $this->client->post(new Batch(Batch::EDITS), $timeout);
                $this->salvage($batch, $refusal, $timeout);
            }
            return true;
        } catch (DeliveryFailure $failure) {
            $this->connection->failed($failure);
            return false;
        }
    }

    /** A quick refusal is no news during an outage, so it is not recorded. */
    public function isBack(int $timeout): bool
    {
        try {
            $this->client->post(new Batch(Batch::EDITS), $timeout);
            return true;
        } catch (DeliveryFailure $failure) {
            if ($failure->wasSlow) {
                $this->connection->failed($failure);
            }
            return false;
        }
    }

    private function salvage(Batch $batch, DeliveryFailure $refusal, int $timeout): void
    {
        $refused = [$batch];
        $hopeless = new Batch($batch->kind);
        $splits = 0;
        while ($part = array_pop($refused)) {
            if (count($part->items) < 2 || $splits++ >= self::MAX_SPLITS) {
                array_push($hopeless->items, ...$part->items);
                continue;
            }
            array_push($refused, ...array_filter($part->halves(), fn($half) => $this->offer($half, $timeout)));
        }
        if ($hopeless->items || !$batch->items) {
            $this->sendCover($hopeless, $refusal, $timeout);
        }
    }

    private function sendCover(Batch $batch, DeliveryFailure $refusal, int $timeout): void
    {
        $this->client->post($batch->isAboutRenders() ? new Batch(Batch::MISSED) : Batch::sitePurge(), $timeout);
        foreach (Batch::ofUrls($batch->urls()) as $urls) {
            $this->offer($urls, $timeout);
        }
        $this->connection->warn(sprintf(
            /* translators: %s: why the sidecar refused */
            __('A report was refused, so the whole site was purged in its place. %s', 'purge-sidecar'),
            $refusal->getMessage()
        ));
    }

    /**
     * @return DeliveryFailure|null The refusal, if it was for the batch's content.
     * @throws DeliveryFailure For any other cause.
     */
    private function offer(Batch $batch, int $timeout): ?DeliveryFailure
    {
        try {
            $this->learn($this->client->post($batch, $timeout), $batch, $timeout);
            return null;
        } catch (DeliveryFailure $failure) {
            if (!$failure->blamesContent) {
                throw $failure;
            }
            return $failure;
        }
    }

    /** @param array<string, mixed> $answer */
    private function learn(array $answer, Batch $batch, int $timeout): void
    {
        $reportRenders = ($answer['report_renders'] ?? false) === true;
        if ($reportRenders && $this->connection->hasWithheldRenders()) {
            $this->client->post(new Batch(Batch::MISSED), $timeout);
        }
        $this->connection->succeeded($reportRenders);
        if (!$batch->items) {
            $this->connection->rememberProblems($answer['problems'] ?? null);
        }

        // Visitors choose the URLs of renders, so those are not worth a write.
        $reason = $answer['ignored'][0]['reason'] ?? null;
        if (is_string($reason) && !$batch->isAboutRenders()) {
            /* translators: %s: the sidecar's reason */
            $this->connection->warn(sprintf(__('The sidecar says: %s', 'purge-sidecar'), $reason));
        }
    }
}
