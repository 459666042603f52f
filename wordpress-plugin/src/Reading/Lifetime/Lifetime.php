<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Lifetime;

/** How long a response stays right without any write. The shortest lifetime of anything that it shows wins. */
final class Lifetime
{
    /** For what changes all the time. Two caches in a row still show it within a minute. */
    public const BRIEF = 30;

    /** Null while only a write can change the response. 0 keeps it out of every cache. */
    public ?int $seconds = null;

    /** In plain words, for the site's owner. */
    public string $reason = '';

    public function limit(int $seconds, string $reason): void
    {
        if ($this->seconds === null || $seconds < $this->seconds) {
            $this->seconds = max(0, $seconds);
            $this->reason = $reason;
        }
    }

    /** The page may outlive that time briefly, which spares WordPress a render for every visitor. */
    public function endAt(int $time, string $reason): void
    {
        $this->limit(max($time - time(), self::BRIEF), $reason);
    }
}
