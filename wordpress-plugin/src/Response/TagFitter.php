<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Tags\Budget;
use PurgeSidecar\Tags\TagAlphabet;
use PurgeSidecar\Tags\Tags;

/** Gathers the tags of all the blogs that a response read, and fits them into its headers. */
final class TagFitter
{
    /** @var string[] The catch-all tags that the response has only for lack of room. Set by fit(). */
    public array $foldedInto = [];

    /** @var array<string, Reads> By the prefix of their blog's tags. */
    private array $blogs = [];

    /** @var string[] */
    private array $options = [];

    private bool $isUnknown = false;
    private string $scope;
    private TagHeaders $headers;

    public function __construct(TagHeaders $headers, int $blog)
    {
        $this->headers = $headers;
        $this->scope = self::scope($blog);
    }

    public function add(int $blog, Reads $reads): void
    {
        $this->blogs[self::scope($blog)] = $reads;
    }

    /** @param string[] $options Their tags are not needed for freshness, and go in where there is room. */
    public function addOptions(array $options): void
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
        $options = array_slice($this->options, 0, $this->headers->maxTags() - count($tags));
        $optionTags = TagAlphabet::allFrom($this->scope . Tags::OPTION_PREFIX, $options);
        $tags = array_values(array_unique([...$tags, ...$optionTags]));
        return array_slice($tags, 0, $this->headers->roomFor($tags));
    }

    /** @return string[] */
    private function exactTags(): array
    {
        $tags = [];
        foreach ($this->blogs as $scope => $reads) {
            array_push($tags, ...TagAlphabet::allFrom($scope, array_keys($reads->pinned + $reads->chains)));
        }
        return $this->isUnknown ? [...$tags, Tags::ANY] : $tags;
    }

    /** @return string[] */
    private function foldedTags(): array
    {
        [$chains, $pinned] = [$this->isUnknown ? [Tags::ANY => [Tags::ANY]] : [], []];
        foreach ($this->blogs as $scope => $reads) {
            foreach ($reads->chains as $names) {
                $chain = TagAlphabet::allFrom($scope, $names);
                $chains[$chain[0]] = [...$chain, Tags::ANY];
            }
            $pinned += array_fill_keys(TagAlphabet::allFrom($scope, array_keys($reads->pinned)), true);
        }
        $chains = array_intersect_key($chains, $pinned) + $chains;
        $folded = Budget::fold($chains, $pinned, fn(array $tags): bool => $this->fitting($tags) !== null);
        $this->foldedInto = preg_grep('/(^|:)any$/', array_diff($folded, array_keys($chains)));
        return $this->fitting($folded) ?? [Tags::SITE, Tags::ANY];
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
        $all = [Tags::SITE, $this->scope . Tags::SITE, ...$tags];
        foreach (array_keys($this->blogs) as $scope) {
            $ofBlog = preg_filter("/^$scope/", '', $tags);
            foreach ($ofBlog ? [Tags::SITE, ...Tags::umbrellas($ofBlog)] : [] as $tag) {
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
