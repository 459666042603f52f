<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

use PurgeSidecar\Settings;
use PurgeSidecar\Tagging\Observers\Caches;

/** Holds the output back until everything has been read, then sends the tags ahead of it. */
final class Response
{
    /** A longer response, such as a download, starts to leave before it is complete. */
    private const MAX_HELD_BYTES = 4 * 1024 * 1024;
    /** PHP maps a buffer of that size anew for each request, so a blog has this one until it first outgrows it. */
    private const USUAL_HELD_BYTES = 512 * 1024;

    private Settings $settings;
    private Recorder $recorder;
    private Caches $caches;
    private int $blog;
    private bool $sent = false;

    public function __construct(Settings $settings, Recorder $recorder, Caches $caches)
    {
        $this->settings = $settings;
        $this->recorder = $recorder;
        $this->caches = $caches;
        $this->blog = get_current_blog_id();
        ob_start([$this, 'release'], Ledger::tellsOfLongResponses() ? self::MAX_HELD_BYTES : self::USUAL_HELD_BYTES);
        // For flush(), which sends the headers past the buffer, and for code that throws the buffer away.
        header_register_callback(fn() => $this->sendTags());
    }

    public function release(string $output, int $phase): string
    {
        if (!($phase & PHP_OUTPUT_HANDLER_CLEAN) && ($output !== '' || did_action('shutdown')) && !headers_sent()) {
            if (\strlen($output) >= self::USUAL_HELD_BYTES) {
                $this->recorder->of($this->blog)->interests[Ledger::LONG_RESPONSES] = true;
            }
            $this->sendTags();
        }
        return $output;
    }

    private function sendTags(): void
    {
        $status = (int) http_response_code();
        if ($this->sent || $status >= 500 || $status === 304 || !Request::isCacheable()) {
            return;
        }
        $this->sent = true;
        $headers = new Headers($this->settings);
        $list = new TagList($headers, $this->blog);
        try {
            did_action('shutdown') ? $this->resolve($list) : $this->resolveEarly($list);
            EdgeLifetime::send($this->settings->edgeTtl(), $status);
        } catch (\Throwable $error) {
            // Without its entry in the ledger, a change to this response might never be reported.
            header('Cache-Control: no-store');
            $list->addUnknown();
        }
        do_action('purge_sidecar_tagged', $headers->send($list->fit()));
    }

    private function resolve(TagList $list): void
    {
        $status = (int) http_response_code();
        $this->addOwnTags($this->recorder->of($this->blog));
        foreach ($this->recorder->finish() as $blog => $reads) {
            if ($blog === $this->blog) {
                $list->addOptions(Dependencies::options($reads));
            }
            Database::inBlog($blog, static fn() => Dependencies::resolve($reads, $status < 400));
            $list->add($blog, $reads);
        }
        if ($interests = array_keys($this->recorder->networkInterests)) {
            Database::inBlog(get_main_site_id(), static fn() => (new Ledger())->addInterests($interests));
        }
        if (!$this->recorder->complete || !$this->caches->seesReads()) {
            $list->addUnknown();
        }
    }

    private function resolveEarly(TagList $list): void
    {
        // The response goes on reading, and the ledger must know.
        add_action('shutdown', function (): void {
            $this->recorder->guard(fn() => $this->resolve(new TagList(new Headers($this->settings), $this->blog)));
        }, 2);
        $list->add($this->blog, $this->addOwnTags(new Reads()));
        $list->addUnknown();
    }

    private function addOwnTags(Reads $reads): Reads
    {
        Database::inBlog($this->blog, static function () use ($reads): void {
            MainQuery::record($reads, (int) http_response_code());
            /** Filters the custom tags of a cacheable response. It may run inside an output handler. */
            foreach ((array) apply_filters('purge_sidecar_response_tags', []) as $tag) {
                if (is_scalar($tag) && $tag !== '') {
                    $reads->add([(string) $tag]);
                }
            }
        });
        return $reads;
    }
}
