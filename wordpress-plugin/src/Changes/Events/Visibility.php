<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Tags\Tags;

/** Decides whether a visitor could see a change on the current blog. */
final class Visibility
{
    /** Never public, yet part of every theme's pages. */
    private const DESIGN_TYPES = [
        'nav_menu_item', 'wp_template', 'wp_template_part', 'wp_global_styles', 'wp_navigation', 'wp_block',
        'custom_css',
    ];

    private const BOOKKEEPING_TYPES = ['revision', 'oembed_cache', 'customize_changeset'];

    /** Reported even before any page has read them. */
    private const ALWAYS_SHOWN = [
        'blogname', 'blogdescription', 'permalink_structure', 'show_on_front', 'page_on_front', 'posts_per_page',
        'post-meta:_thumbnail_id', 'post-meta:_wp_page_template', 'post-meta:_wp_old_slug',
        'post-meta:_wp_old_date',
    ];

    private Ledger $ledger;
    private bool $viewing;

    public function __construct(bool $viewing)
    {
        $this->ledger = new Ledger();
        $this->viewing = $viewing;
    }

    /** @param array<string, ?string> $post */
    public static function isPublished(array $post): bool
    {
        return $post['post_status'] === 'inherit' || is_post_status_viewable($post['post_status']);
    }

    public function isViewing(): bool
    {
        return $this->viewing;
    }

    /** The same, for the blog that has just been switched to. */
    public function elsewhere(): self
    {
        return new self($this->viewing);
    }

    /** @param ?array<string, ?string> $post Whether it is published, and of a type that pages may list. */
    public function lists(?array $post): bool
    {
        if (!$post || !self::isPublished($post)) {
            return false;
        }
        $type = (string) $post['post_type'];
        return is_post_type_viewable($type) || in_array($type, self::DESIGN_TYPES, true) || $this->asksFor($type);
    }

    /** Whether some page has read posts of this type. */
    public function asksFor(string $type): bool
    {
        return !in_array($type, self::BOOKKEEPING_TYPES, true)
            && $this->ledger->hasInterest("posts:$type", 'posts:any');
    }

    /** Whether some page has loaded this post, although it is not published. */
    public function hasLoaded(int $id, bool $evenForItsLink = false): bool
    {
        return $this->ledger->hasInterest("post:$id", ...$evenForItsLink ? ["post:$id:link"] : []);
    }

    /** @param ?array<string, ?string> $post Whether some page's query could find it, although it is not published. */
    public function mayFind(?array $post): bool
    {
        if (!$post || $post['post_status'] === 'auto-draft' || in_array($post['post_type'], self::BOOKKEEPING_TYPES)) {
            return false;
        }
        ['post_type' => $type, 'post_status' => $status] = $post;
        return $this->ledger->hasInterest("posts:$type:$status", "posts:$type:*", "posts:any:$status", 'posts:any:*');
    }

    /** @param ?array<string, ?string> $post Whether some page has looked for a slug like this one, in any status. */
    public function isSought(?array $post): bool
    {
        $slug = strtolower($post['post_name'] ?? '');
        return $slug !== '' && $this->ledger->hasInterest(Tags::slug($slug, (string) $post['post_type'])[0]);
    }

    public function showsMeta(string $kind, string $key): bool
    {
        return !$this->viewing && !Bookkeeping::covers("$kind-meta:$key") && (
            in_array("$kind-meta:$key", self::ALWAYS_SHOWN, true)
            || $this->ledger->hasInterest(Names::metaKey($kind, $key), Names::metaKey($kind, Names::ALL))
        );
    }

    public function showsRevisions(): bool
    {
        return $this->ledger->hasInterest(Names::REVISIONS);
    }

    public function showsNetworkValue(string $name): bool
    {
        return !$this->viewing && $this->ledger->hasInterest("network:$name");
    }

    public function queriesByMeta(string $key): bool
    {
        return $this->ledger->hasInterest(Names::metaKey('queried', $key));
    }

    /** @return ?string[] The profiles of the pages that read a value, or null if its change is to go unreported. */
    public function readersOf(string $name): ?array
    {
        if ($this->viewing) {
            return null;
        }
        return $this->ledger->profilesWith($name) ?: (in_array($name, self::ALWAYS_SHOWN, true) ? [] : null);
    }
}
