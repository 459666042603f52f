<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\RowShape;
use PurgeSidecar\Runtime\Origin;
use PurgeSidecar\Tags\Tags;

/** What a response has read from one blog. Observers write to it on hot paths, hence the public sets. */
final class Reads
{
    /** @var array<int, bool> Post id → whether more than its link was read. */
    public array $posts = [];

    /** @var array<int, string> Post id → its type, where a query for published posts has told. */
    public array $postTypes = [];

    /** @var ?array<int, bool> The posts that had been read when WordPress settled on a 404 page. */
    public ?array $postsBeforeNotFound = null;

    /** @var array<int, bool> Term id → whether all its fields, such as its count, may have been used. */
    public array $terms = [];
    /** @var array<int, array<string, true>> Term id → whether its `description` and its `meta` were read. */
    public array $termDetails = [];

    /** @var array<int, true> Terms, by term_id, whose posts were listed. */
    public array $termLists = [];

    /** @var array<int, true> */
    public array $comments = [];
    /** @var array<string, true> Options, transients, tables and cache keys, as the ledger names them. */
    public array $values = [];

    /** @var array<string, array<string, true>> Pattern → its names that were read. They may get a tag each. */
    public array $keyed = [];

    /** @var array<string, array{string, string}> A catch-all tag → who caused it, and with what. */
    public array $fallbacks = [];

    /** @var array<string, true> Meta keys, and kinds of post that are not public, as the ledger names them. */
    public array $interests = [];

    /** @var array<string, string[]> Chains from Tags, by their exact tag. */
    public array $chains = [];

    /** @var array<string, true> Tags that are folded last. */
    public array $pinned = [];

    public function showPost(int $id): void
    {
        $this->posts[$id] = true;
    }

    public function linkPost(int $id): void
    {
        $this->posts[$id] ??= false;
    }

    public function readPost(int $id, bool $isShown): void
    {
        $this->posts[$id] = $isShown || !empty($this->posts[$id]);
    }

    /** The published posts of a type, which need not be a public one. */
    public function listPosts(string $type, string $list = 'all'): void
    {
        $this->add(Tags::postList($type, $list));
        $this->interests["posts:$type"] = true;
    }

    /**
     * A search by slug or path, which any post may come to have.
     *
     * @param string[] $types None for any public type.
     */
    public function seek(string $path, array $types = [], bool $findsHidden = false): void
    {
        $slugs = array_map('sanitize_title_for_query', explode('/', urldecode($path)));
        foreach (array_filter($slugs, 'strlen') as $slug) {
            foreach ($types ?: [Tags::ANY_KIND] as $type) {
                $this->add($chain = Tags::slug($slug, $type));
                if ($findsHidden) {
                    $this->interests[$chain[0]] = true;
                }
            }
        }
        foreach ($types as $type) {
            $this->interests["posts:$type"] = true;
        }
    }

    /** @param string[] ...$chains */
    public function add(array ...$chains): void
    {
        foreach ($chains as $chain) {
            $known = $this->chains[$chain[0]] ?? $chain;
            // A tag that is there for two reasons can give way only to one that serves both.
            $this->chains[$chain[0]] = $known === $chain ? $chain : array_values(array_intersect($known, $chain));
        }
    }

    public function readKeyed(string $name, ?string $pattern = null): void
    {
        $this->keyed[$pattern ?? Names::pattern($name)][$name] = true;
    }

    /**
     * @param array<string, string[]> $equalities
     * @param string[] $columns
     */
    public function readRows(string $table, array $equalities, array $columns): void
    {
        [$shape, $rows] = RowShape::ofQuery($table, $equalities, $columns);
        $this->interests[$shape] = true;
        if (!$rows) {
            $this->values[$shape] = true;
        }
        foreach ($rows as $row) {
            $this->readKeyed($row, $shape);
        }
    }

    /** A tag of a theme's or plugin's choosing. A term's or user's stands for all of them, details included. */
    public function addCustom(string $tag): void
    {
        $this->add([$tag]);
        if (preg_match('/^term:(\d+)$/', $tag, $match)) {
            $this->readTermDetails((int) $match[1], ...Names::TERM_DETAILS);
        } elseif (preg_match('/^author:(\d+)$/', $tag, $match)) {
            $this->readKeyed(Names::authorDetails((int) $match[1]));
        } elseif (preg_match('/^terms:([^:]+)$/', $tag, $match)) {
            $this->readTaxonomyDetails($match[1], ...Names::TERM_DETAILS);
        } elseif ($tag === 'authors') {
            $this->values[Names::authorDetails()] = true;
        }
    }

    public function readTermDetails(int $id, string ...$details): void
    {
        $this->terms[$id] ??= false;
        foreach ($details as $detail) {
            $this->termDetails[$id][$detail] = true;
        }
    }

    public function readTaxonomyDetails(string $taxonomy, string ...$details): void
    {
        foreach ($details as $detail) {
            $this->values[Names::termDetail($detail, $taxonomy)] = true;
        }
    }

    /** For a read that may have used any field of any term. */
    public function readAnyTerm(): void
    {
        $this->add(Tags::terms(Tags::ANY_KIND));
        $this->readTaxonomyDetails(Tags::ANY_KIND, ...Names::TERM_DETAILS);
    }

    /** Notes why the response depends on far more than it shows, for Site Health. */
    public function fallBack(string $tag, string $detail): void
    {
        $this->fallbacks[$tag] ??= [Origin::folderOf(Origin::nearestFile()), $detail];
    }

    public function hasTagStartingWith(string $start): bool
    {
        return (bool) preg_grep('/^' . preg_quote($start, '/') . '/', array_keys($this->chains));
    }

    /** @param string[] $chain */
    public function pin(array $chain): void
    {
        $this->add($chain);
        $this->pinned[$chain[0]] = true;
    }
}
