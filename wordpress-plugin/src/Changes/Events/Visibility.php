<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Events;

use PurgeSidecar\Ledger\Bookkeeping;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Runtime\PageView;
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

    public Ledger $ledger;
    private ?string $view;
    /** @var string[] What this shared view has written. */
    private array $habits = [];

    /** @param ?string $view From PageView::kind(). */
    public function __construct(?string $view)
    {
        $this->ledger = new Ledger();
        $this->view = $view;
    }

    /** @param array<string, ?string> $post */
    public static function isPublished(array $post): bool
    {
        return $post['post_status'] === 'inherit' || is_post_status_viewable($post['post_status']);
    }

    /** @param ?array<string, ?string> $post Whether it is more than a by-product of editing. */
    public static function isFindable(?array $post): bool
    {
        return $post && $post['post_status'] !== 'auto-draft' && !in_array($post['post_type'], self::BOOKKEEPING_TYPES);
    }

    public function isView(): bool
    {
        return $this->view !== null;
    }

    public function isSharedView(): bool
    {
        return $this->view === PageView::SHARED;
    }

    /** Whether a write is merely what viewing pages does. A personal view is forgiven what shared ones write too. */
    public function forgives(string $name): bool
    {
        $habit = Names::writtenByViews($name);
        if ($this->isSharedView()) {
            $this->habits[] = $habit;
            return true;
        }
        return $this->view === PageView::PERSONAL && $this->ledger->holds($habit);
    }

    public function rememberHabits(): void
    {
        if ($this->habits) {
            $this->ledger->addHabits(array_unique($this->habits));
        }
    }

    /** The same, for the blog that has just been switched to. */
    public function elsewhere(): self
    {
        return new self($this->view);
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
        if (!self::isFindable($post)) {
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
        $name = "$kind-meta:$key";
        $withAll = Rules::current()->isShownOnlyByName($name) ? [] : [Names::metaKey($kind, Names::ALL)];
        return $this->counts($name) && (
            self::isAlwaysShown($name) || $this->ledger->hasInterest(Names::metaKey($kind, $key), ...$withAll)
        );
    }

    public function showsRevisions(): bool
    {
        return $this->ledger->hasInterest(Names::REVISIONS);
    }

    public function showsNetworkValue(string $name): bool
    {
        return !$this->forgives("network:$name") && $this->ledger->hasInterest("network:$name");
    }

    public function queriesByMeta(string $key): bool
    {
        return $this->counts("post-meta:$key") && $this->ledger->hasInterest(Names::metaKey('queried', $key));
    }

    public static function isAlwaysShown(string $name): bool
    {
        return in_array($name, self::ALWAYS_SHOWN, true);
    }

    private function counts(string $name): bool
    {
        return !Bookkeeping::covers($name) && !$this->forgives($name);
    }
}
