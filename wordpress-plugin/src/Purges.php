<?php

declare(strict_types=1);

namespace PurgeSidecar;

use PurgeSidecar\Delivery\Chunks;
use PurgeSidecar\Delivery\Outbox;
use PurgeSidecar\Tagging\Tag;

/** Purges that are asked for by name, by another plugin or from the admin bar. */
final class Purges
{
    private const ITEMS_PER_EVENT = 100;

    private Outbox $outbox;
    private Chunks $chunks;

    public function __construct(Outbox $outbox, Chunks $chunks)
    {
        $this->outbox = $outbox;
        $this->chunks = $chunks;
    }

    /** @param array<string|int> $tags */
    public function tags(array $tags): void
    {
        // Mapped here, since JSON would alter a name that is not UTF-8.
        $this->add('tags', array_map([Tag::class, 'from'], self::texts($tags)));
    }

    /** @param string[] $urls Absolute, or paths from the host's root. */
    public function urls(array $urls): void
    {
        $this->add('urls', array_map([self::class, 'absolute'], self::texts($urls)));
    }

    /** On a network, the current site. */
    public function site(): void
    {
        $this->tags([Tag::SITE]);
    }

    /** Every site of a network. */
    public function installation(): void
    {
        $this->outbox->add(['type' => 'purge', 'tags' => [Tag::SITE]]);
    }

    /** @param string[] $items */
    private function add(string $field, array $items): void
    {
        $blog = is_multisite() ? ['blog' => get_current_blog_id()] : [];
        foreach (array_chunk($items, self::ITEMS_PER_EVENT) as $chunk) {
            $this->outbox->add(['type' => 'purge', $field => $chunk] + $blog);
            $this->chunks->sendIfDue();
        }
    }

    /**
     * @param mixed[] $values
     * @return string[]
     */
    private static function texts(array $values): array
    {
        $texts = array_map('strval', array_filter($values, 'is_scalar'));
        return array_values(array_unique(array_filter($texts, 'strlen')));
    }

    private static function absolute(string $url): string
    {
        $url = trim($url);
        if (preg_match('//u', $url) !== 1) {
            $url = preg_replace_callback('/[\x80-\xff]+/', fn($bytes) => rawurlencode($bytes[0]), $url);
        }
        [$scheme, , $host] = explode('/', home_url('/'));
        if (strncmp($url, '//', 2) === 0) {
            return $scheme . $url;
        }
        return strncmp($url, '/', 1) === 0 ? "$scheme//$host$url" : $url;
    }
}
