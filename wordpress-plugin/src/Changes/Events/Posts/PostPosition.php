<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events\Posts;

use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Tags\Tags;

/** Where a post has landed among the others. Without these facts the collector purges more, so they are optional. */
final class PostPosition
{
    /** An import's posts are not worth the queries. */
    private const MAX_POSTS = 20;

    /** Posts of the very same date are all each other's neighbours. */
    private const MAX_NEIGHBOURS = 10;
    private const SIDES = ['>' => 'ASC', '=' => 'ASC', '<' => 'DESC'];

    public const ADDRESS_FIELDS = ['created', 'deleted', 'slug', 'parent', 'permalink', 'date', 'status'];

    private Ledger $ledger;
    private int $looked = 0;

    public function __construct(Ledger $ledger)
    {
        $this->ledger = $ledger;
    }

    /**
     * @param array<string, mixed> $event
     * @param array<string, ?string> $post
     * @return array<string, mixed>
     */
    public function of(array $event, array $post, ?string $formerSlug): array
    {
        $moved = !$event['before'] !== !$event['after'] || array_intersect($event['changed'], self::ADDRESS_FIELDS);
        $slugs = $moved ? self::slugs($post, (string) $formerSlug) : [];
        // Tags use only two characters of a slug, and the rest of a draft's or a coupon's must not leave the site.
        $listed = [$event['before'] ? $formerSlug : null, $event['after'] ? $post['post_name'] : null];
        $public = is_post_type_viewable($post['post_type']) && $post['post_status'] !== 'inherit' ? $listed : [];
        $shorten = static fn(string $slug): string => in_array($slug, $public, true) ? $slug : mb_substr($slug, 0, 2);
        $facts = $moved ? ['slugs' => array_values(array_unique(array_map($shorten, $slugs)))] : [];
        if (!$event['after']) {
            return $facts;
        }
        $arrived = !$event['before'] || array_intersect($event['changed'], ['date', 'status']);
        $viewable = is_post_type_viewable($post['post_type']);
        if ($viewable && ($arrived || array_intersect($event['changed'], ['slug', 'parent']))) {
            $facts += array_filter(['namesakes' => self::namesakes($post)]);
        }
        if ($arrived && $viewable && $post['post_status'] === 'publish' && ++$this->looked <= self::MAX_POSTS) {
            $facts += $this->place($post, $event['after']['terms']);
        }
        return $facts;
    }

    /**
     * @param array<string, ?string> $post
     * @return string[] With those from which WordPress redirects to it.
     */
    private static function slugs(array $post, string $former): array
    {
        global $wpdb;
        $old = is_post_type_viewable($post['post_type']) ? Database::query($wpdb->prepare(
            "SELECT meta_value FROM $wpdb->postmeta WHERE post_id = %d AND meta_key = '_wp_old_slug'",
            $post['ID']
        )) : [];
        $slugs = array_map('strval', [$post['post_name'], $former, ...array_column($old, 'meta_value')]);
        return array_values(array_unique(array_filter($slugs, 'strlen')));
    }

    /**
     * @param array<string, ?string> $post
     * @return int[] Posts of other types whose address this one may take over.
     */
    private static function namesakes(array $post): array
    {
        global $wpdb;
        return array_map('intval', array_column(Database::query($wpdb->prepare(
            "SELECT ID FROM $wpdb->posts
             WHERE post_name = %s AND post_type <> %s AND post_status IN ('publish', 'inherit') LIMIT 20",
            $post['post_name'],
            $post['post_type']
        )), 'ID'));
    }

    /**
     * @param array<string, ?string> $post
     * @param int[] $terms
     * @return array<string, mixed>
     */
    private function place(array $post, array $terms): array
    {
        $neighbours = [];
        foreach ([0, ...$terms] as $term) {
            $isAsked = $this->ledger->hasInterest(Names::adjacentIn((string) $post['post_type'], $term));
            foreach ($isAsked ? self::SIDES : [] as $comparison => $order) {
                $nearest = self::nearest($post, $comparison, $order, self::MAX_NEIGHBOURS + 1, $term);
                array_push($neighbours, ...self::ofFirstDate($nearest));
            }
        }
        $neighbours = array_values(array_unique($neighbours));
        $newer = count(self::nearest($post, '>', 'ASC', max(Tags::LATEST), 0));
        return compact('newer') + (count($neighbours) > self::MAX_NEIGHBOURS ? [] : compact('neighbours'));
    }

    /**
     * @param array<string, ?string> $post
     * @param int $term The term_taxonomy_id to look within, or 0.
     * @return array<int, string> Dates by id.
     */
    private static function nearest(array $post, string $comparison, string $order, int $limit, int $term): array
    {
        global $wpdb;
        $join = $term ? "JOIN $wpdb->term_relationships ON object_id = ID AND term_taxonomy_id = $term" : '';
        return array_column(Database::query($wpdb->prepare(
            "SELECT ID, post_date FROM $wpdb->posts $join WHERE post_type = %s AND post_status = 'publish'
             AND post_date $comparison %s AND ID <> %d ORDER BY post_date $order LIMIT $limit",
            $post['post_type'],
            $post['post_date'],
            $post['ID']
        )), 'post_date', 'ID');
    }

    /**
     * @param array<int, string> $dates
     * @return int[]
     */
    private static function ofFirstDate(array $dates): array
    {
        return array_keys($dates, reset($dates), true);
    }
}
