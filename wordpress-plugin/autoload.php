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

// Page views use all of these, and loading a class here is cheaper than on demand. None may extend one of WordPress's,
// which a drop-in can replace.
(static function (): void {
    $classes = [
        '' => 'Plugin Options Settings SettingRules',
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
