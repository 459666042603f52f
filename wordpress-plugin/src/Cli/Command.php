<?php

declare(strict_types=1);

namespace PurgeSidecar\Cli;

use InvalidArgumentException;
use PurgeSidecar\Admin\Purging\HandPurge;
use PurgeSidecar\Admin\Purging\PurgeOutcome;
use PurgeSidecar\Admin\Purging\TypedItems;
use PurgeSidecar\Admin\Status;
use WP_CLI;

/**
 * Purges the edge cache, and shows whether purges are going out.
 */
final class Command
{
    private const WAIT_SECONDS = 30;

    private HandPurge $purge;
    private Status $status;

    public function __construct(HandPurge $purge, Status $status)
    {
        $this->purge = $purge;
        $this->status = $status;
    }

    /**
     * Purges pages or files, and waits for the cache to confirm it.
     *
     * ## OPTIONS
     *
     * [<item>...]
     * : An address, a path, a slug, a post's number, or a tag such as term:7.
     *
     * [--tag=<tags>]
     * : Tags of any name, with commas between them.
     *
     * ## EXAMPLES
     *
     *     wp purge-sidecar purge /about/ 123
     *
     * @param string[] $args
     * @param array<string, string|bool> $options
     */
    public function purge(array $args, array $options): void
    {
        $given = array_filter(array_map('trim', explode(',', (string) ($options['tag'] ?? ''))), 'strlen');
        // An address or a number is no tag that the plugin makes.
        $mistaken = preg_grep('~/|^\d+$~', $given);
        try {
            $items = new TypedItems([...$args, ...$mistaken]);
        } catch (InvalidArgumentException $problem) {
            WP_CLI::error($problem->getMessage());
        }
        $tags = [...$items->tags, ...array_diff($given, $mistaken)];
        if (!$items->urls && !$tags) {
            WP_CLI::error(__('Say what to purge. “flush” purges everything.', 'purge-sidecar'));
        }
        $this->report($this->purge->pages($items->urls, $tags, self::WAIT_SECONDS));
    }

    /**
     * Purges every page and file, and waits for the cache to confirm it.
     *
     * ## OPTIONS
     *
     * [--network]
     * : On a network, purge all of its sites and their files. Without it, only one site's pages are purged.
     *
     * @param string[] $args
     * @param array<string, string|bool> $options
     */
    public function flush(array $args, array $options): void
    {
        $this->report($this->purge->everything(!empty($options['network']), self::WAIT_SECONDS));
    }

    /**
     * Sends any changes that are waiting, and says whether purges are going out. Exits with 1 on an error.
     */
    public function status(): void
    {
        $this->status->test();
        foreach ($this->status->facts() as $label => $value) {
            WP_CLI::line("$label: $value");
        }
        array_map([WP_CLI::class, 'warning'], $this->status->warnings());
        if ($errors = $this->status->errors()) {
            WP_CLI::error(implode(' ', $errors));
        }
    }

    private function report(string $outcome): void
    {
        [$level, $text] = (new PurgeOutcome($this->status))->describe($outcome);
        if ($level === 'error' || $outcome === PurgeOutcome::WAITING) {
            WP_CLI::error(trim("$text " . implode(' ', $this->status->errors())));
        } elseif ($level === 'warning') {
            WP_CLI::warning($text);
        } else {
            WP_CLI::success($text);
        }
    }
}
