<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Ledger\Fallbacks;
use PurgeSidecar\Ledger\LastChange;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Reading\Lifetime\Lifetime;
use PurgeSidecar\Reading\MainQuery;
use PurgeSidecar\Reading\ReadResolver;
use PurgeSidecar\Reading\Reads;
use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Runtime\PageView;
use PurgeSidecar\Runtime\Request;
use PurgeSidecar\Settings\Settings;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Tags\Tags;
use Throwable;

/** Says three things of a response, in its headers: whether it may be shared, until when, and what it read. */
final class Labels
{
    private Settings $settings;
    private Recorder $recorder;
    private Sharing $sharing;
    private int $blog;
    private ?CacheControl $control = null;

    /** Whether the ledger has only now learnt of something that this response read. */
    private bool $isNewToLedger = false;

    public function __construct(Settings $settings, Recorder $recorder, Sharing $sharing)
    {
        $this->settings = $settings;
        $this->recorder = $recorder;
        $this->sharing = $sharing;
        $this->blog = get_current_blog_id();
    }

    /** It may be called again while the headers have not left, and then replaces them. */
    public function send(): void
    {
        $status = (int) http_response_code();
        if ($status >= 500 || $status === 304 || !Request::isCacheable()) {
            return;
        }
        $control = $this->control = new CacheControl($status, $this->control);
        $headers = new TagHeaders($this->settings);
        $reason = $this->sharing->reasonNotToShare($control);
        if ($reason !== null) {
            PageView::notePersonal();
            $control->forbid($reason);
            $headers->send([Tags::SITE]);
            return;
        }

        $fitter = new TagFitter($headers, $this->blog);
        try {
            if (did_action('shutdown')) {
                $this->resolve($fitter);
            } else {
                $this->resolveEarly($fitter);
            }
            $control->allow($this->settings->edgeTtl(), $this->lifetime());
        } catch (Throwable $error) {
            // Without its entry in the ledger, a change to this response might never be reported.
            $control->forbid('what it read could not be recorded');
            $fitter->addUnknown();
        }
        // Some caches do not say how old their copy is.
        header('X-Rendered-At: ' . time());
        $sent = $headers->send($fitter->fit());
        $this->recorder->guard(fn() => $this->noteFolds($fitter->foldedInto));
        do_action('purge_sidecar_tagged', $sent);
    }

    /** @param string[] $catchAlls */
    private function noteFolds(array $catchAlls): void
    {
        // A query string can hold anything.
        $path = explode('?', (string) ($_SERVER['REQUEST_URI'] ?? '/'))[0];
        foreach ($catchAlls as $tag) {
            Database::inBlog($this->blog, static fn() => Fallbacks::note(new Ledger(), $tag, Fallbacks::BUDGET, $path));
        }
    }

    private function lifetime(): Lifetime
    {
        $found = $this->recorder->lifetime;
        $lifetime = new Lifetime();
        /** Filters the seconds for which a response may be kept; null is no limit. It may run in an output handler. */
        $seconds = apply_filters('purge_sidecar_lifetime', $found->seconds, $found->reason);
        if (is_numeric($seconds)) {
            $lifetime->limit((int) $seconds, (int) $seconds === $found->seconds ? $found->reason : 'a filter says so');
        }
        // This comes last, since a purge is held back for only a moment after the note that it looks for.
        if (LastChange::isSinceRequestBegan($this->isNewToLedger)) {
            $lifetime->limit(0, 'the site changed while it was rendered');
        }
        return $lifetime;
    }

    private function resolve(TagFitter $fitter): void
    {
        $isFound = http_response_code() < 400;
        $this->addOwnTags($this->recorder->of($this->blog));
        foreach ($this->recorder->finish() as $blog => $reads) {
            if ($blog === $this->blog) {
                $fitter->addOptions(ReadResolver::options($reads));
            }
            $this->enterInLedger($blog, function (Ledger $ledger) use ($reads, $isFound): void {
                ReadResolver::resolve($reads, $isFound, $ledger, $this->settings->maxTags());
            });
            $fitter->add($blog, $reads);
        }
        if ($interests = array_keys($this->recorder->networkInterests)) {
            $this->enterInLedger(get_main_site_id(), static fn(Ledger $ledger) => $ledger->addInterests($interests));
        }
        if (!$this->recorder->complete) {
            $fitter->addUnknown();
        }
    }

    /** @param callable(Ledger): void $enter */
    private function enterInLedger(int $blog, callable $enter): void
    {
        $ledger = new Ledger();
        Database::inBlog($blog, static fn() => $enter($ledger));
        $this->isNewToLedger = $this->isNewToLedger || $ledger->hasLearnt;
    }

    /** The rest of the page may yet turn out to be personal, or to hold a nonce. */
    private function resolveEarly(TagFitter $fitter): void
    {
        $this->recorder->lifetime->limit(0, 'it was sent before it was complete');
        // The filter may have it kept all the same. It goes on reading, and the ledger must know.
        add_action('shutdown', function (): void {
            $unsent = new TagFitter(new TagHeaders($this->settings), $this->blog);
            $this->recorder->guard(fn() => $this->resolve($unsent));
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
                    $reads->addCustom((string) $tag);
                }
            }
        });
        return $reads;
    }
}
