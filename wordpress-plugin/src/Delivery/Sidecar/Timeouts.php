<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

/** How long a delivery may take, which depends on whether anyone is waiting for it. */
final class Timeouts
{
    /** In seconds. */
    public int $perRequest;

    private float $deadline;

    private function __construct(int $perRequest, float $seconds)
    {
        $this->perRequest = $perRequest;
        $this->deadline = microtime(true) + $seconds;
    }

    /** One second is the shortest timeout that WordPress honours. */
    public static function whileSomeoneWaits(): self
    {
        return new self(1, 0.25);
    }

    /** Longer than the 2 s in which a sidecar without Redis says so. */
    public static function inBackground(): self
    {
        return new self(3, 10);
    }

    /** Whether to leave the rest of a backlog to a later request. */
    public function hasRunOut(): bool
    {
        return microtime(true) > $this->deadline;
    }
}
