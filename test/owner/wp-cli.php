<?php

// Debian has no WP-CLI. This stands in for the five methods of its documented API that the plugin calls.

// phpcs:disable PSR1.Classes.ClassDeclaration, PSR1.Methods.CamelCapsMethodName, Squiz.Classes.ValidClassName

if (PHP_SAPI === 'cli') {
    define('WP_CLI', true);

    class WP_CLI
    {
        public static $commands = [];

        public static function add_command(string $name, object $command)
        {
            self::$commands[$name] = $command;
        }

        public static function line(string $message)
        {
            echo "$message\n";
        }

        public static function success(string $message)
        {
            echo "Success: $message\n";
        }

        public static function warning(string $message)
        {
            fwrite(STDERR, "Warning: $message\n");
        }

        public static function error(string $message)
        {
            fwrite(STDERR, "Error: $message\n");
            exit(1);
        }
    }
}
