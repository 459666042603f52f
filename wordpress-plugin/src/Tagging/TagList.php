<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/** Gathers the tags of all the blogs that a response read, and fits them into its headers. */
final class TagList
{
    /** @var array<string, string[]> */
    private array $chains = [];

    /** @var array<string, true> */
    private array $pinned = [];

    /** @var string[] */
    private array $hints = [];

    /** @var string[] */
    private array $always = [Tag::SITE];

    private Headers $headers;

    public function __construct(Headers $headers, int $blog)
    {
        $this->headers = $headers;
        $this->always[] = self::scope($blog) . Tag::SITE;
    }

    /** @param string[] $hints Tags that are not needed for freshness, and go in only where there is room. */
    public function add(int $blog, Reads $reads, array $hints = []): void
    {
        $scope = self::scope($blog);
        $mapped = [];
        foreach ($reads->chains as $exact => $names) {
            $chain = [];
            foreach ($names as $name) {
                $chain[] = $mapped[$name] ??= $scope . Tag::from($name);
            }
            $this->chains[$chain[0]] = [...$chain, Tag::ANY];
            if (isset($reads->pinned[$exact])) {
                $this->pinned[$chain[0]] = true;
            }
        }
        array_push($this->hints, ...preg_filter('/^/', $scope, $hints));
    }

    /** For a response that may have read anything. */
    public function addUnknown(): void
    {
        $this->chains[Tag::ANY] = [Tag::ANY];
    }

    /** @return string[] Without the site's prefix. The most important come first, as some caches drop the tail. */
    public function fit(): array
    {
        $chains = array_intersect_key($this->chains, $this->pinned) + $this->chains;
        $tags = [];
        $fits = function (array $folded) use (&$tags): bool {
            $tags = count($folded) > $this->headers->maxTags() ? [] : $this->complete($folded);
            return $tags && $this->headers->roomFor($tags) === count($tags);
        };
        $folded = Budget::fold($chains, $this->pinned, $fits);
        if ($folded === [Tag::ANY] && !$fits($folded)) {
            return [Tag::SITE, Tag::ANY];
        }
        $hints = array_slice($this->hints, 0, $this->headers->maxTags() - count($tags));
        $tags = array_values(array_unique([...$tags, ...array_map([Tag::class, 'from'], $hints)]));
        return array_slice($tags, 0, $this->headers->roomFor($tags));
    }

    /**
     * @param string[] $tags
     * @return string[] With each blog's `site` tag and the umbrellas.
     */
    private function complete(array $tags): array
    {
        $implied = [];
        $scoped = is_multisite();
        foreach ($tags as $tag) {
            $scope = $scoped && $tag !== Tag::ANY ? strtok($tag, ':') . ':' : '';
            $implied[] = $scope . Tag::SITE;
            foreach (Tags::umbrellas(\substr($tag, \strlen($scope))) as $umbrella) {
                $implied[] = $scope . $umbrella;
            }
        }
        return array_values(array_unique([...$this->always, ...$tags, ...$implied]));
    }

    private static function scope(int $blog): string
    {
        return is_multisite() ? "b$blog:" : '';
    }
}
