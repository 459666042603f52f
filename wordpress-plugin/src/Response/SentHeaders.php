<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

/** The headers that the response has so far. */
final class SentHeaders
{
    /** @return string[] The value of each line with that name. */
    public static function values(string $name): array
    {
        return array_values(preg_filter("/^$name:\s*/i", '', headers_list()));
    }
}
