<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading;

use PurgeSidecar\Reading\Lifetime\Lifetime;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Tags\Tags;
use Throwable;

/** Keeps a response's reads apart by blog. */
final class Recorder
{
    /** The current blog's. */
    public Reads $reads;

    /** @var array<string, true> What was read of the network itself, as the main site's ledger names it. */
    public array $networkInterests = [];

    public Lifetime $lifetime;

    /** False once a read could not be understood. */
    public bool $complete = true;

    /** @var array<int, Reads> */
    private array $blogs = [];

    /** @var callable[] */
    private array $deferred = [];

    public function __construct()
    {
        $this->reads = $this->of(get_current_blog_id());
        $this->lifetime = new Lifetime();
    }

    public function register(): void
    {
        if (is_multisite()) {
            add_action('switch_blog', fn($blog) => $this->reads = $this->of((int) $blog), PHP_INT_MIN);
        }
    }

    public function of(int $blog): Reads
    {
        return $this->blogs[$blog] ??= new Reads();
    }

    /** @return array<int, Reads> By blog id. */
    public function blogs(): array
    {
        return $this->blogs;
    }

    /**
     * For a read whose result WordPress passes through no hook: look at it when the response is complete. That can
     * happen twice, since a buffer around this plugin's may read more.
     */
    public function defer(callable $record, ?int $blog = null): void
    {
        $blog ??= get_current_blog_id();
        $this->deferred[] = static fn() => Database::inBlog($blog, $record);
    }

    /** A read that cannot be understood costs precision, never the page. */
    public function guard(callable $record): void
    {
        try {
            $record();
        } catch (Throwable $error) {
            $this->complete = false;
            $this->reads->fallBack(Tags::ANY, get_class($error));
        }
    }

    /** @return array<int, Reads> Copies, by blog id, which later reads leave alone. */
    public function finish(): array
    {
        Database::aside(function (): void {
            foreach ($this->deferred as $record) {
                $this->guard($record);
            }
        });
        return array_map(static fn(Reads $reads): Reads => clone $reads, $this->blogs);
    }
}
