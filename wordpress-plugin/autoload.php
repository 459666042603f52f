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
