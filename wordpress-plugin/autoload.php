<?php

declare(strict_types=1);

spl_autoload_register(static function (string $class): void {
    $namespace = 'PurgeSidecar\\';
    if (strncmp($class, $namespace, strlen($namespace)) !== 0) {
        return;
    }
    // Asking first whether the file exists would cost every page a system call for each class.
    include __DIR__ . '/src/' . strtr(substr($class, strlen($namespace)), '\\', '/') . '.php';
});

// Every page view uses these, and loading a class here costs a third of what it does on demand.
(static function (): void {
    $classes = [
        '' => 'Plugin Options Settings SettingRules',
        'Cache/' => 'Watched',
        'Changes/' => 'Module Batch CacheWatcher FileWatcher SiteWatcher SqlWatcher',
        'Delivery/' => 'Connection Outbox RenderReport Schedule Table',
        'Tagging/' => 'Module Caller Database Dependencies EdgeLifetime Headers Ledger MainQuery PostSelect Reads '
            . 'Recorder Request Response Sql Tag TagList Tags',
        'Tagging/Observers/' => 'CachedResults Caches Comments DateScripts Meta Options PostLists PostQueries Posts '
            . 'Queries TermQueries Terms Widgets',
    ];
    foreach ($classes as $folder => $names) {
        foreach (explode(' ', $names) as $name) {
            require __DIR__ . "/src/$folder$name.php";
        }
    }
})();
