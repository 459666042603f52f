<?php

declare(strict_types=1);

spl_autoload_register(static function (string $class): void {
    $namespace = 'PurgeSidecar\\';
    if (strncmp($class, $namespace, strlen($namespace)) !== 0) {
        return;
    }
    $file = __DIR__ . '/src/' . strtr(substr($class, strlen($namespace)), '\\', '/') . '.php';
    if (is_file($file)) {
        require $file;
    }
});
