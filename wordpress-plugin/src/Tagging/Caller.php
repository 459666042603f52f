<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/**
 * The function that asked for something. PHP cannot show which fields of a post or term are used, but what each of
 * WordPress's own functions uses is known; any other caller is taken to use everything.
 */
final class Caller
{
    private const PLUMBING = [
        'WP_Hook::apply_filters' => true, 'WP_Hook::do_action' => true, 'apply_filters' => true,
        'apply_filters_ref_array' => true, 'do_action' => true, 'do_action_ref_array' => true, 'array_map' => true,
        'wp_cache_get' => true, 'wp_cache_get_multiple' => true,
    ];
    private const USUAL_DEPTH = 12;

    /** `function` or `Class::method`; empty at the top of a file. */
    public string $name = '';

    /** @var array<int, mixed> */
    public array $args = [];

    public ?object $object = null;

    private string $file = '';

    /** @param array<string, true> $passing Functions that only hand the value on. */
    public static function beyond(array $passing): self
    {
        return self::search($passing, self::USUAL_DEPTH) ?? self::search($passing, 0) ?? new self();
    }

    public static function within(string $name): bool
    {
        foreach (debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS) as $frame) {
            if ($name === (isset($frame['class']) ? "$frame[class]::$frame[function]" : $frame['function'])) {
                return true;
            }
        }
        return false;
    }

    public function isCore(): bool
    {
        static $core;
        $core ??= dirname((string) (new \ReflectionFunction('get_post'))->getFileName()) . DIRECTORY_SEPARATOR;
        return strncmp($this->file, $core, strlen($core)) === 0;
    }

    /** @param array<string, true> $passing */
    private static function search(array $passing, int $depth): ?self
    {
        $file = '';
        foreach (debug_backtrace(DEBUG_BACKTRACE_PROVIDE_OBJECT, $depth) as $frame) {
            $class = $frame['class'] ?? '';
            $name = $class ? "$class::$frame[function]" : $frame['function'];
            if (isset($passing[$name]) || isset(self::PLUMBING[$name]) || strncmp($class, 'PurgeSidecar', 12) === 0) {
                $file = $frame['file'] ?? $file;
                continue;
            }
            $caller = new self();
            $caller->name = $name;
            $caller->args = $frame['args'] ?? [];
            $caller->object = $frame['object'] ?? null;
            $caller->file = $file;
            return $caller;
        }
        return null;
    }
}
