<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery;

/** How long a delivery may take, which depends on whether anyone is waiting for it. */
final class Patience
{
    /** For one request, in seconds. */
    public int $timeout;

    private float $deadline;

    private function __construct(int $timeout, float $seconds)
    {
        $this->timeout = $timeout;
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
