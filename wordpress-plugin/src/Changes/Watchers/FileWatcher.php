<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Watchers;

use PurgeSidecar\Changes\Pending\PendingChanges;

/** Notes the URLs of an attachment's files before they are replaced or deleted. Files carry no tags. */
final class FileWatcher
{
    private PendingChanges $pending;

    /** The upload in progress, whose metadata is saved again for each size, and whose files no cache has seen. */
    private int $uploading = 0;

    public function __construct(PendingChanges $pending)
    {
        $this->pending = $pending;
    }

    public function register(): void
    {
        add_action('add_attachment', function ($id): void {
            $this->uploading = (int) $id;
        });
        add_action('delete_attachment', fn($id) => $this->note((int) $id));
        foreach (['update_attached_file', 'wp_update_attachment_metadata'] as $filter) {
            add_filter($filter, function ($value, $id = 0) {
                if ((int) $id !== $this->uploading) {
                    $this->note((int) $id);
                }
                return $value;
            }, 10, 2);
        }
    }

    private function note(int $id): void
    {
        $url = get_post_meta($id, '_wp_attached_file', true) ? wp_get_attachment_url($id) : false;
        if (!$url) {
            return;
        }
        $metadata = (array) wp_get_attachment_metadata($id);
        $backups = (array) get_post_meta($id, '_wp_attachment_backup_sizes', true);
        $files = array_filter([
            ...array_column((array) ($metadata['sizes'] ?? []), 'file'),
            ...array_column($backups, 'file'),
            $metadata['original_image'] ?? '',
        ]);
        $urls = array_map(static fn(string $file): string => dirname($url) . '/' . wp_basename($file), $files);
        $journal = $this->pending->journal();
        $journal->files[$id] = array_values(array_unique([...$journal->files[$id] ?? [], $url, ...$urls]));
    }
}
