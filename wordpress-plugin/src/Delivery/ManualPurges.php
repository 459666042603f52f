<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery;

use PurgeSidecar\Delivery\Outbox\Outbox;
use PurgeSidecar\Delivery\Sidecar\Batch;
use PurgeSidecar\Runtime\Origin;
use PurgeSidecar\Tags\TagAlphabet;
use PurgeSidecar\Tags\Tags;

/** Purges that are asked for by name, by another plugin or by a person. */
final class ManualPurges
{
    private const ITEMS_PER_EVENT = 100;

    private Outbox $outbox;
    private LongRequest $longRequest;

    /** @var ?array<string, string> */
    private ?array $about = null;

    public function __construct(Outbox $outbox, LongRequest $longRequest)
    {
        $this->outbox = $outbox;
        $this->longRequest = $longRequest;
    }

    /** @param array<string, string> $about For the sidecar's log. By default it names the code that asks. */
    public function describedAs(array $about): self
    {
        $described = clone $this;
        $described->about = $about;
        return $described;
    }

    /** @param array<string|int> $tags */
    public function tags(array $tags): void
    {
        // Mapped here, since JSON would alter a name that is not UTF-8.
        $this->add('tags', array_map([TagAlphabet::class, 'from'], self::texts($tags)));
    }

    /** @param string[] $urls Absolute, or paths from the host's root. */
    public function urls(array $urls): void
    {
        $this->add('urls', array_map([self::class, 'absolute'], self::texts($urls)));
    }

    /** On a network, the current site. */
    public function site(): void
    {
        $this->tags([Tags::SITE]);
    }

    /** Every site of a network. */
    public function installation(): void
    {
        $this->outbox->add(['type' => 'purge', 'tags' => [Tags::SITE]] + $this->about());
    }

    /** The same with their files, which carry no tags. */
    public function pagesAndFiles(): void
    {
        $this->outbox->add(Batch::PURGE_EVERYTHING + $this->about());
    }

    /** @return array{about?: array<string, string>} */
    private function about(): array
    {
        $file = $this->about ? '' : Origin::nearestFile();
        $about = array_filter($this->about ?? ['source' => Origin::nameOf($file), 'file' => $file]);
        return array_filter(compact('about'));
    }

    /** @param string[] $items */
    private function add(string $field, array $items): void
    {
        $blog = is_multisite() ? ['blog' => get_current_blog_id()] : [];
        foreach (array_chunk($items, self::ITEMS_PER_EVENT) as $chunk) {
            $this->outbox->add(['type' => 'purge', $field => $chunk] + $blog + $this->about());
            $this->longRequest->sendIfDue();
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
