<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Reading\Lifetime\NonceObserver;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;

/** Holds the output back until everything has been read, so that the response's labels can go ahead of it. */
final class HeldResponse
{
    /** A longer response, such as a download, starts to leave before it is complete. */
    private const MAX_HELD_BYTES = 4 * 1024 * 1024;

    /** PHP maps a buffer of that size anew for each request, so a blog has this one until it first outgrows it. */
    private const USUAL_HELD_BYTES = 512 * 1024;

    /** PHP's own buffers, which read nothing from WordPress. */
    private const PLAIN_BUFFERS = ['default output handler', 'zlib output compression', 'ob_gzhandler'];

    private Labels $labels;
    private Reads $reads;
    private NonceObserver $nonces;

    /** Whether a buffer that was opened earlier gets the output after this one, and may change it. */
    private bool $isEnclosed = false;

    private bool $isLabelled = false;

    public function __construct(Labels $labels, Recorder $recorder)
    {
        $this->labels = $labels;
        $this->reads = $recorder->reads;
        $this->nonces = new NonceObserver($recorder->lifetime);
    }

    public function register(): void
    {
        $this->nonces->register();
        $this->isEnclosed = (bool) array_diff(ob_list_handlers(), self::PLAIN_BUFFERS);
        ob_start([$this, 'release'], Ledger::tellsOfLongResponses() ? self::MAX_HELD_BYTES : self::USUAL_HELD_BYTES);
        // For flush(), which sends the headers past the buffer, and for code that throws the buffer away.
        header_register_callback(function (): void {
            if (!$this->isLabelled || $this->isEnclosed) {
                $this->nonces->lookIn(null);
                $this->labels->send();
            }
        });
    }

    public function release(string $output, int $phase): string
    {
        $isComplete = did_action('shutdown') > 0;
        if (headers_sent() || ($output === '' && !$isComplete)) {
            return $output;
        }
        if ($isComplete) {
            $isReadable = !SentHeaders::values('Content-Encoding');
            $this->nonces->lookIn($isReadable ? implode("\n", headers_list()) . $output : null);
        }
        // Code that takes the output away will print it again.
        if (!($phase & PHP_OUTPUT_HANDLER_CLEAN) && ($isComplete || !$this->isLabelled)) {
            if (\strlen($output) >= self::USUAL_HELD_BYTES) {
                $this->reads->interests[Names::LONG_RESPONSES] = true;
            }
            if (!$isComplete) {
                $this->nonces->lookIn(null);
            }
            $this->isLabelled = true;
            $this->labels->send();
        }
        return $output;
    }
}
