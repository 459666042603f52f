<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Settings\Settings;

/** Writes the tag headers, and knows how much they may hold. */
final class TagHeaders
{
    /** For the status line, and what PHP and the web server add by themselves. */
    private const RESERVED_BYTES = 256;

    private int $maxTags;
    private int $maxBytes;
    private ?int $room = null;
    private string $prefix;

    /** @var array<string, array{string, string}> Header → its separator, and what stands at both ends. */
    private array $formats;

    public function __construct(Settings $settings)
    {
        $this->maxTags = $settings->maxTags();
        $this->prefix = $settings->tagPrefix() === '' ? '' : $settings->tagPrefix() . ':';
        $this->formats = ['Surrogate-Key' => [' ', ''], 'Cache-Tag' => [$settings->cacheTagSeparator(), '']];
        if ($settings->sendsIdsInvolved()) {
            $this->formats['X-Ids-Involved'] = ['#', '#'];
        }
        $this->maxBytes = $settings->maxHeaderBytes();
    }

    public function maxTags(): int
    {
        return $this->maxTags;
    }

    /**
     * @param string[] $tags Without the site's prefix.
     * @return int How many of them fit, counted from the first.
     */
    public function roomFor(array $tags): int
    {
        [$left, $perTag] = [$this->room ??= $this->bytesLeft(), 0];
        foreach ($this->formats as $name => [$separator, $end]) {
            $left -= strlen("$name: $end$end\r\n");
            $perTag += strlen($this->prefix . $separator);
        }
        $tags = array_slice($tags, 0, $this->maxTags);
        $left -= count($tags) * $perTag + count($this->formats) * strlen(implode('', $tags));
        while ($left < 0 && $tags) {
            $left += $perTag + count($this->formats) * strlen(array_pop($tags));
        }
        return count($tags);
    }

    /**
     * @param string[] $tags Without the site's prefix.
     * @return string[] As sent.
     */
    public function send(array $tags): array
    {
        $tags = $this->prefix === '' ? $tags : preg_filter('/^/', $this->prefix, $tags);
        foreach ($this->formats as $name => [$separator, $end]) {
            header("$name: $end" . implode($separator, $tags) . $end);
        }
        return $tags;
    }

    /** nginx has one 4 KB buffer for all headers. If the others alone exceed the budget, there must be more. */
    private function bytesLeft(): int
    {
        $others = preg_grep('/^(' . implode('|', array_keys($this->formats)) . '):/', headers_list(), PREG_GREP_INVERT);
        $taken = strlen(implode("\r\n", $others)) + self::RESERVED_BYTES;
        return $taken < $this->maxBytes ? $this->maxBytes - $taken : $this->maxBytes;
    }
}
