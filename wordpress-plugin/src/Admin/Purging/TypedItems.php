<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use InvalidArgumentException;

/** What a person means by an address, a path, a slug or a post's number. What is unclear is refused. */
final class TypedItems
{
    private const MAX_ITEMS = 1000;

    /** @var string[] */
    public array $urls = [];
    /** @var string[] */
    public array $tags = [];

    /**
     * @param string[] $items
     * @throws InvalidArgumentException
     */
    public function __construct(array $items)
    {
        $items = array_filter(preg_replace('/^[\s\x{A0}\x{FEFF}]+|[\s\x{A0}]+$/u', '', $items), 'strlen');
        if (count($items) > self::MAX_ITEMS) {
            throw new InvalidArgumentException(__('Give at most 1,000 pages at a time.', 'purge-sidecar'));
        }
        foreach ($items as $item) {
            $this->add($item);
        }
    }

    public function addPost(int $id): void
    {
        $this->tags[] = "post:$id";
        if (is_post_publicly_viewable($id)) {
            $this->urls[] = (string) get_permalink($id);
        }
    }

    public function isEmpty(): bool
    {
        return !$this->urls && !$this->tags;
    }

    private function add(string $item): void
    {
        $ownHost = explode('/', home_url('/'))[2];
        if (preg_match('~^#?(\d+)$|/post\.php\?(?:.*&)?post=(\d+)~', $item, $match)) {
            $this->addPosts($item, get_post((int) end($match)) && end($match) > 0 ? [(int) end($match)] : []);
        } elseif (preg_match('~^(https?:/)?/~i', $item)) {
            $this->addAddress($item);
        } elseif (stripos("$item/", "$ownHost/") === 0) {
            $this->addAddress("//$item");
        } elseif (preg_match('/^[\w-]+:[\w:-]+$/', $item)) {
            $this->tags[] = $item;
        } elseif (preg_match('~^[^.\s]+/~', $item)) {
            $this->addAddress(home_url("/$item"));
        } else {
            $query = ['name' => $item, 'post_type' => 'any', 'fields' => 'ids'];
            $this->addPosts($item, sanitize_title($item) === '' ? [] : get_posts($query));
        }
    }

    /** @param int[] $ids */
    private function addPosts(string $item, array $ids): void
    {
        if (!$ids) {
            /* translators: %s: what was typed */
            $refusal = __('“%s” is not an address, and no post has that number or slug.', 'purge-sidecar');
            throw new InvalidArgumentException(sprintf($refusal, $item));
        }
        array_map([$this, 'addPost'], $ids);
    }

    private function addAddress(string $url): void
    {
        $this->urls[] = $url;
        // Without its final slash, an address is usually only a redirect to the page.
        if (preg_match('~^((?:https?:)?//[^/]+|(?!//))(/[^?#]*)?/[^/.?#]+$~i', $url)) {
            $this->urls[] = "$url/";
        }
    }
}
