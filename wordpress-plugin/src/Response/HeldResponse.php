<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\MainQuery;
use PurgeSidecar\Reading\ReadResolver;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\Request;
use PurgeSidecar\Settings\Settings;
use PurgeSidecar\Sql\Database;
use Throwable;

/** Holds the output back until everything has been read, then sends the tags ahead of it. */
final class HeldResponse
{
    /** A longer response, such as a download, starts to leave before it is complete. */
    private const MAX_HELD_BYTES = 4 * 1024 * 1024;
    /** PHP maps a buffer of that size anew for each request, so a blog has this one until it first outgrows it. */
    private const USUAL_HELD_BYTES = 512 * 1024;

    private Settings $settings;
    private Recorder $recorder;
    private int $blog;
    private bool $sent = false;

    public function __construct(Settings $settings, Recorder $recorder)
    {
        $this->settings = $settings;
        $this->recorder = $recorder;
        $this->blog = get_current_blog_id();
    }

    public function register(): void
    {
        ob_start([$this, 'release'], Ledger::tellsOfLongResponses() ? self::MAX_HELD_BYTES : self::USUAL_HELD_BYTES);
        // For flush(), which sends the headers past the buffer, and for code that throws the buffer away.
        header_register_callback(fn() => $this->sendTags());
    }

    public function release(string $output, int $phase): string
    {
        if (!($phase & PHP_OUTPUT_HANDLER_CLEAN) && ($output !== '' || did_action('shutdown')) && !headers_sent()) {
            if (\strlen($output) >= self::USUAL_HELD_BYTES) {
                $this->recorder->of($this->blog)->interests[Names::LONG_RESPONSES] = true;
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
        $headers = new TagHeaders($this->settings);
        $fitter = new TagFitter($headers, $this->blog);
        try {
            if (did_action('shutdown')) {
                $this->resolve($fitter);
            } else {
                $this->resolveEarly($fitter);
            }
            EdgeLifetime::send($this->settings->edgeTtl(), $status);
        } catch (Throwable $error) {
            // Without its entry in the ledger, a change to this response might never be reported.
            header('Cache-Control: no-store');
            $fitter->addUnknown();
        }
        do_action('purge_sidecar_tagged', $headers->send($fitter->fit()));
    }

    private function resolve(TagFitter $fitter): void
    {
        $status = (int) http_response_code();
        $this->addOwnTags($this->recorder->of($this->blog));
        foreach ($this->recorder->finish() as $blog => $reads) {
            if ($blog === $this->blog) {
                $fitter->addOptions(ReadResolver::options($reads));
            }
            Database::inBlog($blog, static fn() => ReadResolver::resolve($reads, $status < 400));
            $fitter->add($blog, $reads);
        }
        if ($interests = array_keys($this->recorder->networkInterests)) {
            Database::inBlog(get_main_site_id(), static fn() => (new Ledger())->addInterests($interests));
        }
        if (!$this->recorder->complete) {
            $fitter->addUnknown();
        }
    }

    private function resolveEarly(TagFitter $fitter): void
    {
        // The response goes on reading, and the ledger must know.
        add_action('shutdown', function (): void {
            $this->recorder->guard(fn() => $this->resolve(new TagFitter(new TagHeaders($this->settings), $this->blog)));
        }, 2);
        $fitter->add($this->blog, $this->addOwnTags(new Reads()));
        $fitter->addUnknown();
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
