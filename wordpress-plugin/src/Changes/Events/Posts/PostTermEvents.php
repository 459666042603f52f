<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events\Posts;

use PurgeSidecar\Changes\Events\ValueEvents;
use PurgeSidecar\Changes\Events\Visibility;
use PurgeSidecar\Changes\Journal\Rows;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Tags\Tags;

/** Events for the pages that depend on which terms a post has, and not on the rest of it. */
final class PostTermEvents
{
    /** @var array<int, string> The taxonomy of each term that the post joined or left, by term_taxonomy_id. */
    private array $taxonomies;
    /** @var array<string, ?string> */
    private array $post;

    /**
     * @param array<string, ?string> $before
     * @param array<string, ?string> $after
     */
    public function __construct(array $before, array $after)
    {
        [$had, $has] = [wp_parse_id_list($before['terms']), wp_parse_id_list($after['terms'])];
        $moves = [...array_diff($had, $has), ...array_diff($has, $had)];
        $known = array_column(Rows::withIds('term_taxonomy', $moves), 'taxonomy', 'term_taxonomy_id');
        // A term may have been deleted since.
        $this->taxonomies = $known + array_fill_keys($moves, Tags::ANY_KIND);
        $this->post = $after;
    }

    /** Whether no page depends on the change just because it shows the post. */
    public function areShownOnlyByName(): bool
    {
        $isShown = static fn(string $name): bool => !Rules::current()->isShownOnlyByName(Names::postTerms($name));
        return $this->taxonomies && !array_filter($this->taxonomies, $isShown);
    }

    /** @return array<int, array<string, mixed>> */
    public function events(Visibility $visibility): array
    {
        $type = (string) $this->post['post_type'];
        [$names, $chains] = [[], []];
        foreach ($this->taxonomies as $term => $taxonomy) {
            $names[] = Names::postTerms($taxonomy, (int) $this->post['ID']);
            if ($this->areShownOnlyByName()) {
                $chains[] = Tags::termPosts($term);
            }
            if ($visibility->ledger->hasInterest(Names::adjacentIn($type, $term))) {
                $chains[] = Tags::postList($type, 'adjacent');
            }
            if ($visibility->ledger->hasInterest(Names::filtersLists($term))) {
                array_push($chains, ...array_map([Tags::class, 'termPosts'], wp_parse_id_list($this->post['terms'])));
            }
        }
        $tags = array_values(array_unique(array_merge([], ...$chains)));
        $about = ['title' => 'The categories or tags of a post', 'action' => 'changed'];
        $lists = $tags ? [['type' => 'purge', 'tags' => $tags, 'about' => $about]] : [];
        return [...ValueEvents::dataEvents($names, $visibility), ...$lists];
    }
}
