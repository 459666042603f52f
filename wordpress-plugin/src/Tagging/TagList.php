<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/** Gathers the tags of all the blogs that a response read, and fits them into its headers. */
final class TagList
{
    /** @var array<string, Reads> By the prefix of their blog's tags. */
    private array $blogs = [];

    /** @var iterable<int|string> */
    private iterable $options = [];

    private bool $isUnknown = false;
    private string $scope;
    private Headers $headers;

    public function __construct(Headers $headers, int $blog)
    {
        $this->headers = $headers;
        $this->scope = self::scope($blog);
    }

    public function add(int $blog, Reads $reads): void
    {
        $this->blogs[self::scope($blog)] = $reads;
    }

    /** @param iterable<int|string> $options Their tags are not needed for freshness, and go in where there is room. */
    public function addOptions(iterable $options): void
    {
        $this->options = $options;
    }

    /** For a response that may have read anything. */
    public function addUnknown(): void
    {
        $this->isUnknown = true;
    }

    /** @return string[] Without the site's prefix. The most important come first, as some caches drop the tail. */
    public function fit(): array
    {
        $tags = $this->fitting($this->exactTags()) ?? $this->foldedTags();
        [$options, $room] = [[], $this->headers->maxTags() - count($tags)];
        foreach ($this->options as $name) {
            if (count($options) >= $room) {
                break;
            }
            $options[$name] = true;
        }
        $tags = array_values(array_unique([...$tags, ...Tag::allFrom("{$this->scope}option:", array_keys($options))]));
        return array_slice($tags, 0, $this->headers->roomFor($tags));
    }

    /** @return string[] */
    private function exactTags(): array
    {
        $tags = [];
        foreach ($this->blogs as $scope => $reads) {
            array_push($tags, ...Tag::allFrom($scope, array_keys($reads->pinned + $reads->chains)));
        }
        return $this->isUnknown ? [...$tags, Tag::ANY] : $tags;
    }

    /** @return string[] */
    private function foldedTags(): array
    {
        [$chains, $pinned] = [$this->isUnknown ? [Tag::ANY => [Tag::ANY]] : [], []];
        foreach ($this->blogs as $scope => $reads) {
            foreach ($reads->chains as $names) {
                $chain = Tag::allFrom($scope, $names);
                $chains[$chain[0]] = [...$chain, Tag::ANY];
            }
            $pinned += array_fill_keys(Tag::allFrom($scope, array_keys($reads->pinned)), true);
        }
        $chains = array_intersect_key($chains, $pinned) + $chains;
        $folded = Budget::fold($chains, $pinned, fn(array $tags): bool => $this->fitting($tags) !== null);
        return $this->fitting($folded) ?? [Tag::SITE, Tag::ANY];
    }

    /**
     * @param string[] $tags
     * @return ?string[] With each blog's `site` tag and the umbrellas, or null if there is no room for them all.
     */
    private function fitting(array $tags): ?array
    {
        if (count($tags) > $this->headers->maxTags()) {
            return null;
        }
        $all = [Tag::SITE, $this->scope . Tag::SITE, ...$tags];
        $list = ' ' . implode(' ', $tags);
        foreach (array_keys($this->blogs) as $scope) {
            foreach (strpos($list, " $scope") === false ? [] : [Tag::SITE, ...Tags::umbrellas($list, $scope)] as $tag) {
                $all[] = $scope . $tag;
            }
        }
        $all = array_values(array_unique($all));
        return $this->headers->roomFor($all) === count($all) ? $all : null;
    }

    private static function scope(int $blog): string
    {
        return is_multisite() ? "b$blog:" : '';
    }
}
