<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Content;

use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Selects\PostSelect;
use WP_Query;

/** What is known of a WP_Query before its results are. */
final class RunningQuery
{
    public WP_Query $query;

    /** Of the blog that it runs on. */
    public Reads $reads;

    public PostSelect $select;

    /** Whether its caller shows more of each result than its link. */
    public bool $showsResults = true;

    /** Whether it asks for one post, by its slug. */
    public bool $isBySlug;

    /** If it asks only for the newest few posts, the size of the window that holds them. */
    public ?int $window;

    public function __construct(WP_Query $query, Reads $reads, PostSelect $select)
    {
        $this->query = $query;
        $this->reads = $reads;
        $this->select = $select;
        $this->isBySlug = $query->is_singular && $select->limitedTo('post_name');
        $this->window = $select->latestWindow();
    }
}
