<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Reading\Lifetime\Lifetime;

/** Tells shared caches whether they may keep a response, and for how long, given what its headers say already. */
final class CacheControl
{
    private const STATUSES = [200, 203, 204, 300, 301, 308, 404, 410];

    /** Some edges obey these instead of Cache-Control. */
    private const FOR_EDGES = ['Cloudflare-CDN-Cache-Control', 'CDN-Cache-Control', 'Surrogate-Control'];

    /** How long the shipped rules keep a page that has no lifetime. A limit must not make that longer. */
    private const EDGE_DEFAULT_SECONDS = WEEK_IN_SECONDS;

    private int $status;

    /** What WordPress, the theme or a plugin has put in Cache-Control. */
    private string $given;

    private string $sent;

    /** @param ?self $earlier If this response has been labelled before. What that sent is not taken as given. */
    public function __construct(int $status, ?self $earlier)
    {
        $this->status = $status;
        $this->sent = implode(', ', SentHeaders::values('Cache-Control'));
        $this->given = $earlier && $earlier->sent === $this->sent ? $earlier->given : $this->sent;
    }

    public function forbidsStoring(): bool
    {
        $said = [$this->isDefaultOf404() ? '' : $this->given, ...self::saidToEdges()];
        return (bool) preg_grep('/\b(private|no-store)\b/i', $said);
    }

    public function forbid(string $reason): void
    {
        $this->sendLimited('private, no-store', $reason);
    }

    /** @param int $edgeTtl The setting, where 0 leaves an unlimited response to the edge. */
    public function allow(int $edgeTtl, Lifetime $lifetime): void
    {
        if ($lifetime->seconds === 0) {
            $this->forbid($lifetime->reason);
            return;
        }
        $given = $this->given;
        if ($edgeTtl > 0 && $this->isDefaultOf404()) {
            header_remove('Expires');
            $given = '';
        }
        if (preg_match('/\bno-cache\b/i', $given)) {
            return;
        }
        $ttl = in_array($this->status, self::STATUSES, true) ? $edgeTtl : 0;
        if ($lifetime->seconds !== null) {
            $this->shorten($given, $ttl, $lifetime);
        } elseif ($ttl > 0 && self::directive('s-maxage', $given) === null) {
            // Browsers cannot be purged, so they must not guess a lifetime of their own.
            $this->send(($given ?: 'max-age=0') . ", s-maxage=$ttl");
        }
    }

    private function shorten(string $given, int $ttl, Lifetime $lifetime): void
    {
        $inBrowsers = self::directive('max-age', $given) ?? self::untilExpires();
        $unlimited = self::directive('s-maxage', $given) ?? ($ttl ?: $inBrowsers);
        if ($unlimited === null && !in_array($this->status, self::STATUSES, true)) {
            return; // No edge keeps it without a lifetime, so it is given none.
        }
        $atEdges = array_map(static fn(string $said): ?int => self::directive('max-age', $said), self::saidToEdges());
        $others = array_filter([...$atEdges, ...SentHeaders::values('X-Accel-Expires')], 'is_numeric');
        $seconds = (int) min($lifetime->seconds, $unlimited ?? self::EDGE_DEFAULT_SECONDS, ...$others);

        $timed = '/^(max-age|s-maxage|stale-while-revalidate|stale-if-error|must-revalidate|immutable)\b/i';
        $kept = preg_grep($timed, preg_split('/\s*,\s*/', $given, -1, PREG_SPLIT_NO_EMPTY), PREG_GREP_INVERT);
        // Without must-revalidate, an edge may serve it for a while after it has expired.
        $limits = ['max-age=' . min($inBrowsers ?? 0, $seconds), "s-maxage=$seconds", 'must-revalidate'];
        $this->sendLimited(implode(', ', [...$kept, ...$limits]), $lifetime->reason);
    }

    private function sendLimited(string $value, string $reason): void
    {
        foreach ([...self::FOR_EDGES, 'X-Accel-Expires', 'Expires'] as $overruling) {
            header_remove($overruling);
        }
        $this->send($value);
        header('X-Cache-Reason: ' . substr((string) preg_replace('/[^ -~]/', '?', $reason), 0, 160));
    }

    private function send(string $value): void
    {
        header("Cache-Control: $value");
        $this->sent = $value;
    }

    /** WordPress says this of every 404, because it does not know that the URL will be purged. */
    private function isDefaultOf404(): bool
    {
        return $this->status === 404 && $this->given === (wp_get_nocache_headers()['Cache-Control'] ?? null);
    }

    /** @return string[] */
    private static function saidToEdges(): array
    {
        return SentHeaders::values('(?:' . implode('|', self::FOR_EDGES) . ')');
    }

    private static function directive(string $name, string $header): ?int
    {
        return preg_match("/\b$name=\"?(\d+)/i", $header, $match) ? (int) $match[1] : null;
    }

    private static function untilExpires(): ?int
    {
        $expires = SentHeaders::values('Expires');
        return $expires ? max(0, (int) strtotime($expires[0]) - time()) : null;
    }
}
