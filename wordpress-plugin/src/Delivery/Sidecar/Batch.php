<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

/** Events or render reports that travel together, each already encoded as JSON. */
final class Batch
{
    public const EDITS = 'edits';
    /** Import-like work, which the sidecar lets edits overtake. */
    public const BULK = 'bulk';
    /** Stands in for the changes of a request that is still running, or that died. */
    public const GUARD = 'guard';
    public const RENDERS = 'renders';
    /** Says that some renders went unreported. */
    public const MISSED = 'missed';

    /** Well under the sidecar's limits, so that a request fits in a short timeout on a slow link too. */
    public const MAX_ITEMS = 1000;
    public const MAX_BYTES = 256 * 1024;

    /** A sidecar that does not know `global` still purges the pages. */
    public const PURGE_EVERYTHING = ['type' => 'purge', 'tags' => ['site'], 'global' => true];

    private const PURGE_SITE = '{"type":"purge","tags":["site"]}';
    private const URLS_PER_EVENT = 100;

    public string $kind;

    /** @var string[] */
    public array $items;

    /** @param string[] $items */
    public function __construct(string $kind, array $items = [])
    {
        $this->kind = $kind;
        $this->items = $items;
    }

    public static function sitePurge(string $kind = self::EDITS): self
    {
        return new self($kind, [self::PURGE_SITE]);
    }

    /**
     * @param mixed[] $events One that JSON cannot express becomes a site purge.
     * @return self[]
     */
    public static function ofEvents(string $kind, array $events): array
    {
        $batches = [];
        $batch = null;
        $bytes = 0;
        foreach (array_unique(array_map(fn($event) => self::encode($event) ?? self::PURGE_SITE, $events)) as $item) {
            $bytes += strlen($item);
            if (!$batch || !self::fits(count($batch->items) + 1, $bytes)) {
                $batches[] = $batch = new self($kind);
                $bytes = strlen($item);
            }
            $batch->items[] = $item;
        }
        return $batches;
    }

    /**
     * @param string[] $urls
     * @return self[]
     */
    public static function ofUrls(array $urls): array
    {
        $chunks = array_chunk($urls, self::URLS_PER_EVENT);
        return self::ofEvents(self::BULK, array_map(fn($chunk) => ['type' => 'purge', 'urls' => $chunk], $chunks));
    }

    public static function fits(int $items, int $bytes): bool
    {
        return $items <= self::MAX_ITEMS && $bytes <= self::MAX_BYTES;
    }

    /**
     * One line of ASCII, so that no database charset can alter it.
     *
     * @param mixed $value
     */
    public static function encode($value): ?string
    {
        return json_encode($value, JSON_UNESCAPED_SLASHES | JSON_INVALID_UTF8_SUBSTITUTE) ?: null;
    }

    public function isAboutRenders(): bool
    {
        return $this->kind === self::RENDERS || $this->kind === self::MISSED;
    }

    /** Whether it purges every page that has read the current blog, and none that relies on that blog's ledger is left. */
    public function purgesSite(): bool
    {
        // The main site's ledger also holds what the other sites' pages have read of the network.
        $ofBlog = is_multisite() && !is_main_site() ? [['type' => 'site', 'blog' => get_current_blog_id()]] : [];
        $ofAll = [['type' => 'purge', 'tags' => ['site']], ['type' => 'site'], self::PURGE_EVERYTHING];
        return $this->hasAnyOf([...$ofAll, ...$ofBlog]);
    }

    public function purgesFiles(): bool
    {
        return $this->hasAnyOf([self::PURGE_EVERYTHING]);
    }

    /** @return self[] */
    public function halves(): array
    {
        $halves = array_chunk($this->items, (int) ceil(count($this->items) / 2));
        return array_map(fn($items) => new self($this->kind, $items), $halves);
    }

    /** @return string[] The URLs that its events name. Files carry no tags, so a site purge does not cover them. */
    public function urls(): array
    {
        $urls = array_map(fn($item) => array_values((array) (json_decode($item, true)['urls'] ?? [])), $this->items);
        return array_values(array_filter(array_merge([], ...$urls), 'is_string'));
    }

    /** @param array<int, array<string, mixed>> $events Without their `about`. */
    private function hasAnyOf(array $events): bool
    {
        foreach (preg_grep('/"site"/', $this->items) as $item) {
            if (in_array(array_diff_key((array) json_decode($item, true), ['about' => 0]), $events, true)) {
                return true;
            }
        }
        return false;
    }
}
