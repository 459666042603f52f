<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Watchers;

use PurgeSidecar\Changes\Pending\PendingChanges;
use PurgeSidecar\Sql\Database;

/**
 * Notes the URLs of an attachment's files, which carry no tags: those that it had before they were replaced or
 * deleted, and those that it has afterwards, for which the edge may hold a 404.
 */
final class FileWatcher
{
    private PendingChanges $pending;

    /** @var array<int, array<int, true>> Blog → the attachments whose files have been written since the last report. */
    private array $written = [];

    public function __construct(PendingChanges $pending)
    {
        $this->pending = $pending;
    }

    public function register(): void
    {
        add_action('add_attachment', fn($id) => $this->beforeWrite((int) $id));
        add_action('delete_attachment', fn($id) => $this->note((int) $id));
        foreach (['update_attached_file', 'wp_update_attachment_metadata'] as $filter) {
            add_filter($filter, function ($value, $id = 0) {
                $this->beforeWrite((int) $id);
                return $value;
            }, 10, 2);
        }
    }

    /** Call this before changes are reported. */
    public function noteWritten(): void
    {
        [$written, $this->written] = [$this->written, []];
        foreach ($written as $blog => $ids) {
            foreach (array_keys($ids) as $id) {
                Database::inBlog($blog, fn() => $this->note($id));
            }
        }
    }

    private function beforeWrite(int $id): void
    {
        // An upload saves its metadata again for each size.
        if (!isset($this->written[get_current_blog_id()][$id])) {
            $this->written[get_current_blog_id()][$id] = true;
            $this->note($id);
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
