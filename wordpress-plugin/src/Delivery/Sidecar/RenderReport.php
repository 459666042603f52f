<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

/** This request's render, for a sidecar that keeps an index of tags to URLs. */
final class RenderReport
{
    private string $host;
    private string $target;

    /** @var string[]|null */
    private ?array $tags = null;

    /** Built while plugins load: after that WordPress adds slashes to $_SERVER, and other plugins rewrite it. */
    public function __construct()
    {
        $this->host = (string) ($_SERVER['HTTP_HOST'] ?? '');
        $this->target = (string) ($_SERVER['REQUEST_URI'] ?? '/');
    }

    public function register(): void
    {
        add_action('purge_sidecar_tagged', function (array $tags): void {
            $this->tags = array_values($tags);
        });
    }

    public function exists(): bool
    {
        return $this->tags !== null && $this->host !== '';
    }

    /** Call it when the response has ended. */
    public function take(): Batch
    {
        $now = microtime(true);
        $isAbsolute = preg_match('~^https?://~i', $this->target) === 1;
        $render = [
            'url' => $isAbsolute ? $this->target : (is_ssl() ? 'https://' : 'http://') . $this->host . $this->target,
            'tags' => $this->tags,
            'duration_ms' => max(0, (int) ceil(1000 * ($now - (float) $_SERVER['REQUEST_TIME_FLOAT']))),
            'ended_at' => $now,
        ];
        if (strpos((string) ($_SERVER['HTTP_USER_AGENT'] ?? ''), 'wp-purge-sidecar') === 0) {
            $render['by_sidecar'] = true;
        }
        $this->tags = null;
        return new Batch(Batch::RENDERS, [Batch::encode($render)]);
    }

    /** The sidecar is told an age, not a time, so the two clocks need not agree. */
    public static function withAge(string $item): string
    {
        $render = (array) json_decode($item, true);
        $render['age_ms'] = max(0, (int) ceil(1000 * (microtime(true) - ($render['ended_at'] ?? 0))));
        unset($render['ended_at']);
        return Batch::encode($render);
    }
}
