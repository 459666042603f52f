<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin\Purging;

use PurgeSidecar\Admin\Access;
use WP_Post;
use WP_Screen;

/** "Purge from cache" in the lists of posts, pages and products: under each row, and as a bulk action. */
final class PostListActions
{
    private HandPurge $purge;

    public function __construct(HandPurge $purge)
    {
        $this->purge = $purge;
    }

    public function register(): void
    {
        add_action('current_screen', function (WP_Screen $screen): void {
            if (!is_post_type_viewable($screen->post_type) || !Access::mayPurge('page')) {
                return;
            }
            add_filter('post_row_actions', [self::class, 'addToRow'], 10, 2);
            add_filter('page_row_actions', [self::class, 'addToRow'], 10, 2);
            add_filter("bulk_actions-edit-$screen->post_type", [self::class, 'addToBulk']);
            add_filter("handle_bulk_actions-edit-$screen->post_type", [$this, 'handleBulk'], 10, 3);
        });
    }

    /**
     * @param array<string, string> $actions
     * @return array<string, string>
     */
    public static function addToRow(array $actions, WP_Post $post): array
    {
        if (is_post_publicly_viewable($post)) {
            $link = PurgeAction::pageLink((string) get_permalink($post), "post:$post->ID");
            $actions[PurgeAction::ACTION] = sprintf('<a href="%s">%s</a>', esc_url($link), esc_html(self::label()));
        }
        return $actions;
    }

    /**
     * @param array<string, string> $actions
     * @return array<string, string>
     */
    public static function addToBulk(array $actions): array
    {
        return $actions + [PurgeAction::ACTION => self::label()];
    }

    /**
     * WordPress has checked the list's nonce.
     *
     * @param array<int, int|string> $ids
     */
    public function handleBulk(string $address, string $action, array $ids): string
    {
        if ($action !== PurgeAction::ACTION) {
            return $address;
        }
        $items = new TypedItems([]);
        array_map([$items, 'addPost'], array_map('intval', $ids));
        return add_query_arg(PurgeOutcome::ARGUMENT, $this->purge->pages($items->urls, $items->tags), $address);
    }

    private static function label(): string
    {
        return __('Purge from cache', 'purge-sidecar');
    }
}
