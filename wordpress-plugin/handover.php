<?php

// When an upload replaces the first release, that release runs on until the request ends, and loads classes from paths
// that are gone. The zip has a file at each of those paths, which takes its class from here. The old code is stopped,
// and the next request purges the site, which covers whatever went unreported.

declare(strict_types=1);

if (class_exists('PurgeSidecar\Tagging\Database', false)) {
    PurgeSidecar\Tagging\Database::$busy = true;
    (fn() => $this->isStopped = true)->call(PurgeSidecar\Plugin::schedule());
}

return get_class(new class extends stdClass {
    /** @var array<int, string[]> */
    public array $files = [];

    /**
     * No statement is then a write, every name is bookkeeping, and every request is a page view.
     *
     * @param mixed[] $args
     */
    public static function __callStatic(string $method, array $args): ?bool
    {
        return $method === 'from' ? null : true;
    }
});
