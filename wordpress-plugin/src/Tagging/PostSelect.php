<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/**
 * What a SELECT on the posts table depends on, beside the posts that it returns. Reading the SQL, not the query's
 * arguments, takes in whatever filters have added, and serves for hand-written queries too.
 */
final class PostSelect
{
    /** Columns by aspect. The collector has the same groups. */
    private const ASPECTS = [
        'link' => 'post_title|post_name|post_parent|post_password',
        'text' => 'post_content|post_excerpt',
        'author' => 'post_author',
        'order' => 'menu_order',
        'modified' => 'post_modified|post_modified_gmt',
        'comments' => 'comment_count',
        'other' => 'comment_status|ping_status|post_mime_type|post_content_filtered|guid',
    ];

    /** @var string[] */
    public array $types;

    private Sql $sql;

    /** @var string[] */
    private array $conditions;

    /** A pattern for what may precede a column of the outermost posts table; null if another table comes first. */
    private ?string $qualifier = null;

    public function __construct(Sql $sql)
    {
        global $wpdb;
        $this->sql = $sql;
        $this->conditions = $sql->conditions();
        if (preg_match("/^(?:(?! FROM ).)* FROM $wpdb->posts\b(?: AS)? ?(\w*)/i", $sql->shape, $match)) {
            $this->qualifier = "(?:(?:$wpdb->posts|$match[1])\.)?";
        }
        $this->types = $this->required('post_type') ?? [Tags::ANY_KIND];
        $statuses = $this->required('post_status');
        if ($statuses && !in_array('inherit', $statuses, true) && count($this->types) > 1) {
            $this->types = array_values(array_diff($this->types, ['attachment']));
        }
    }

    /** @return ?string[] The values of which a column of the posts table must have one. */
    public function limitedTo(string $column): ?array
    {
        return $this->take("$this->qualifier$column");
    }

    public function record(Reads $reads): void
    {
        $statuses = $this->required('post_status') ?? [Ledger::ALL];
        $hidden = array_filter($statuses, static fn(string $s) => $s !== 'inherit' && !is_post_status_viewable($s));
        if ($ids = $this->ids()) {
            array_map([$reads, 'showPost'], $ids);
            return;
        }
        $rest = $this->sql->shape;
        $lists = $this->lists($reads, $rest);
        $aspects = array_filter(self::ASPECTS, static fn(string $columns) => preg_match("/\b($columns)\b/i", $rest));
        foreach ($this->types as $type) {
            $reads->interests["posts:$type"] = true;
            foreach ($lists as $list) {
                $reads->add(Tags::postList($type, $list));
            }
            foreach (array_keys($aspects) as $aspect) {
                $reads->add(Tags::postsAspect($type, $aspect));
            }
            foreach ($hidden as $status) {
                $reads->add(Tags::postList($type, 'hidden'));
                $reads->interests["posts:$type:$status"] = true;
            }
        }
    }

    /** @return int[] The only posts that can be among the results, if the query names them. */
    public function ids(): array
    {
        $named = substr_count(strtoupper($this->sql->shape), 'SELECT') === 1;
        return array_map('intval', $named ? $this->limitedTo('ID') ?? [] : []);
    }

    /** The size of the window, if this asks for nothing but the newest few published posts of one type. */
    public function latestWindow(): ?int
    {
        global $wpdb;
        $plain = "/^SELECT $wpdb->posts\.\S+ FROM $wpdb->posts WHERE .* ORDER BY \S*post_date DESC LIMIT 0, (\d+)$/";
        if (!preg_match($plain, $this->sql->shape, $match) || $this->required('post_status') !== ['publish']) {
            return null;
        }
        $size = (int) $match[1];
        foreach ($this->conditions as $condition) {
            if (preg_match('/^\S*ID NOT IN \(([\d, ]+)\)$/', $condition, $match)) {
                $size += count(explode(',', $match[1]));
            } elseif (!preg_match("/^(1=1|\S*post_(type|status) (= '\d+'|IN \('\d+'\)))$/", $condition)) {
                return null;
            }
        }
        return min(array_filter(Tags::LATEST, static fn(int $window): bool => $window >= $size) ?: [null]);
    }

    /**
     * @param string $rest Loses the condition that the lists stand for.
     * @return string[] The narrowest lists, of each type, that hold every possible result.
     */
    private function lists(Reads $reads, string &$rest): array
    {
        $terms = $this->take('(?:\w+\.)?term_taxonomy_id', $rest);
        foreach ($terms ?? [] as $term) {
            $reads->add(Tags::termPosts((int) $term));
        }
        if ($terms) {
            return [];
        }
        foreach (['post_parent' => 'under', 'post_author' => 'by'] as $column => $list) {
            if ($ids = $this->take("$this->qualifier$column", $rest)) {
                return array_map(static fn(string $id): string => "$list:" . (int) $id, $ids);
            }
        }
        $year = $this->take("YEAR\( ?{$this->qualifier}post_date ?\)");
        $month = $this->take("MONTH\( ?{$this->qualifier}post_date ?\)");
        if ($year && count($year) === 1) {
            return [sprintf($month && count($month) === 1 ? '%04d-%02d' : '%04d', $year[0], $month[0] ?? 0)];
        }
        return ['all'];
    }

    /**
     * @param string $rest Loses that condition.
     * @return ?string[] The values in the first condition of the form `subject = value` or `subject IN (values)`.
     */
    private function take(string $subject, string &$rest = ''): ?array
    {
        foreach ($this->qualifier === null ? [] : $this->conditions as $condition) {
            if (preg_match("/^$subject ?(?:= ?('\d+'|\d+)|IN ?(\([\d', ]+\)))$/i", $condition, $match)) {
                $rest = implode('', explode($condition, $rest, 2));
                return $this->sql->valuesIn((string) end($match));
            }
        }
        return null;
    }

    /** @return ?string[] All the values that a column may have, if the outermost WHERE restricts it. */
    private function required(string $column): ?array
    {
        return $this->sql->restricts($column) ? $this->sql->valuesOf($column) : null;
    }
}
