<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

use RuntimeException;

/** The sidecar did not accept a request. The message is for the site's owner; the code is the HTTP status, or 0. */
final class DeliveryFailure extends RuntimeException
{
    /** Whether the same content in smaller requests, or without one bad item, might pass. */
    public bool $blamesContent = false;

    /** Whether the attempt took long enough for someone to notice. */
    public bool $wasSlow = false;

    /** Whether it was never sent, because this site is a copy. */
    public bool $isHeldBack = false;

    public int $retryAfter = 0;

    /** Whether it lasts until someone changes a setting. */
    public function needsOwner(): bool
    {
        $status = $this->getCode();
        return $this->isHeldBack || ($status >= 200 && $status < 500 && !in_array($status, [408, 409, 429], true));
    }
}
