<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Selects;

use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Sql\SelectBlock;
use PurgeSidecar\Sql\Statement;
use PurgeSidecar\Tags\Tags;

/**
 * What a SELECT on the posts table depends on, beside the posts that it returns. Reading the SQL, not the query's
 * arguments, takes in whatever filters have added, and serves for hand-written queries too.
 */
final class PostSelect
{
    /** Each column's aspect. The collector has the same groups. */
    private const ASPECTS = [
        'post_title' => 'link', 'post_name' => 'link', 'post_parent' => 'link', 'post_password' => 'link',
        'post_content' => 'text', 'post_excerpt' => 'text', 'post_author' => 'author', 'menu_order' => 'order',
        'post_modified' => 'modified', 'post_modified_gmt' => 'modified', 'comment_count' => 'comments',
        'comment_status' => 'other', 'ping_status' => 'other', 'post_mime_type' => 'other',
        'post_content_filtered' => 'other', 'guid' => 'other',
    ];

    /** `column = value` or `column IN (values)`, where the column may be a date's year or month. */
    private const EQUALITY = '/^(?:(YEAR|MONTH)\( ?)?(?:(\w+)\.)?(\w+)(?(1) ?\))'
        . " ?(?|= ?('\d+'|\d+)|IN ?(\([\d', ]+\)))$/i";

    private const MAX_FILTERED_IDS = 12;

    /** @var string[] */
    public array $types;

    /** @var string[] */
    private array $statuses;

    private SelectBlock $block;
    private Statement $sql;

    /** @var array<string, array{string, string[]}> Column → a condition that every row meets, and its values. */
    private array $equalities = [];

    /** @var string[] The conditions that are not among those. */
    private array $otherConditions = [];

    /** Whether the posts table is all that is read. */
    public bool $isAlone = false;

    public function __construct(SelectBlock $block)
    {
        global $wpdb;
        $this->block = $block;
        $sql = $this->sql = $block->sql;
        // What limits one use of the table says nothing of another.
        $isReadOnce = $sql->timesRead($wpdb->posts) <= 1;
        if ($isReadOnce && preg_match("/^(?:(?! FROM ).)* FROM $wpdb->posts\b(?: AS)? ?(\w*)/i", $sql->shape, $match)) {
            $this->sortConditions(['', $wpdb->posts, $match[1]]);
            $this->isAlone = $match[1] === 'WHERE' && !$block->subqueries && !stripos($sql->shape, 'UNION');
        }
        $this->types = ($isReadOnce ? $this->required('post_type') : null) ?? [Tags::ANY_KIND];
        $this->statuses = $this->required('post_status') ?? [Names::ALL];
        if (count($this->types) > 1 && !array_intersect($this->statuses, ['inherit', Names::ALL])) {
            $this->types = array_values(array_diff($this->types, ['attachment']));
        }
    }

    /** @return ?string[] The values of which a column, in lower case, must have one. */
    public function limitedTo(string $column): ?array
    {
        return $this->equalities[$column][1] ?? null;
    }

    public function record(Reads $reads): void
    {
        if ($ids = $this->ids()) {
            foreach ($ids as $id) {
                $reads->showPost($id);
            }
            return;
        }
        // WordPress's way to ask for the posts of a term that does not exist.
        if (in_array('0 = 1', $this->otherConditions, true)) {
            return;
        }
        $rest = $this->block->whole->shape;
        $lists = $this->lists($reads, $rest);
        $aspects = array_intersect_key(self::ASPECTS, array_flip(preg_split('/\W+/', strtolower($rest))));
        foreach ($this->types as $type) {
            $reads->interests["posts:$type"] = true;
            foreach ($lists as $list) {
                $reads->add(Tags::postList($type, $list));
            }
            foreach ($aspects as $aspect) {
                $reads->add(Tags::postsAspect($type, $aspect));
            }
            foreach ($this->hiddenStatuses() as $status) {
                $reads->add(Tags::postList($type, 'hidden'));
                $reads->interests["posts:$type:$status"] = true;
            }
        }
    }

    /** @return string[] Those that a result may have, and that no visitor may see. */
    public function hiddenStatuses(): array
    {
        return array_filter(
            array_diff($this->statuses, ['publish', 'inherit']),
            static fn(string $status): bool => !is_post_status_viewable($status)
        );
    }

    /** @return int[] The only posts that can be among the results, if the query names them. */
    public function ids(): array
    {
        $ids = $this->limitedTo('id');
        // A long list that a subquery filters is a choice of candidates, of which few are shown.
        $isWorthTags = !$this->block->subqueries || count($ids ?? []) <= self::MAX_FILTERED_IDS;
        return $ids && $isWorthTags ? array_map('intval', $ids) : [];
    }

    /** The size of the window, if this asks for nothing but the newest few published posts of one type. */
    public function latestWindow(): ?int
    {
        $isPlain = $this->isAlone && $this->statuses === ['publish'] && count($this->equalities) === 2
            && count($this->limitedTo('post_type') ?? []) === 1 && $this->limitedTo('post_status');
        $newest = '/^SELECT \w+\.\S+ FROM .* ORDER BY \S*post_date DESC LIMIT 0, (\d+)$/';
        if (!$isPlain || !preg_match($newest, $this->sql->shape, $match)) {
            return null;
        }
        $size = (int) $match[1];
        foreach ($this->otherConditions as $condition) {
            if (!preg_match('/^\S*ID NOT IN \(([\d, ]+)\)$/', $condition, $match)) {
                return null;
            }
            $size += count(explode(',', $match[1]));
        }
        return min(array_filter(Tags::LATEST, static fn(int $window): bool => $window >= $size) ?: [null]);
    }

    /** @param string[] $names What may stand before a column of the outermost posts table. */
    private function sortConditions(array $names): void
    {
        foreach ($this->sql->conditions() as $condition) {
            if ($condition === '1=1') {
                continue;
            }
            preg_match(self::EQUALITY, $condition, $match);
            [, $part, $table, $column, $values] = $match ?: array_fill(0, 5, '');
            $column = strtolower($part ? "$part($column)" : $column);
            $isOwn = in_array($table, $names, true) || $column === 'term_taxonomy_id';
            if ($column && $isOwn && !isset($this->equalities[$column])) {
                $this->equalities[$column] = [$condition, $this->sql->valuesIn($values)];
            } else {
                $this->otherConditions[] = $condition;
            }
        }
    }

    /**
     * @param string $rest Loses the condition that the lists stand for.
     * @return string[] The narrowest lists, of each type, that hold every possible result.
     */
    private function lists(Reads $reads, string &$rest): array
    {
        $terms = $this->take('term_taxonomy_id', $rest);
        foreach ($terms ?? [] as $term) {
            $reads->add(Tags::termPosts((int) $term));
        }
        if ($terms) {
            return [];
        }
        foreach (['post_parent' => 'under', 'post_author' => 'by'] as $column => $list) {
            if ($ids = $this->take($column, $rest)) {
                return array_map(static fn(string $id): string => "$list:" . (int) $id, $ids);
            }
        }
        $year = $this->limitedTo('year(post_date)');
        $month = $this->limitedTo('month(post_date)');
        if ($year && count($year) === 1) {
            return [sprintf($month && count($month) === 1 ? '%04d-%02d' : '%04d', $year[0], $month[0] ?? 0)];
        }
        return ['all'];
    }

    /**
     * @param string $rest Loses the condition that limits the column.
     * @return ?string[]
     */
    private function take(string $column, string &$rest): ?array
    {
        [$condition, $values] = $this->equalities[$column] ?? [null, null];
        $rest = $condition ? implode('', explode($condition, $rest, 2)) : $rest;
        return $values;
    }

    /** @return ?string[] All the values that a column may have, if the outermost WHERE restricts it. */
    private function required(string $column): ?array
    {
        if (isset($this->equalities[$column]) && substr_count(strtolower($this->sql->shape), $column) === 1) {
            return $this->limitedTo($column);
        }
        return $this->sql->restricts($column) ? $this->sql->valuesOf($column) : null;
    }
}
