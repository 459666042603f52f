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
        'wp_cache_get' => true,
    ];

    /** A trace costs by the frame, and most callers are this near. */
    private const USUAL_DEPTH = 10;

    /** `function` or `Class::method`. */
    public string $name = '';

    /** @var array<int, mixed> */
    public array $args = [];

    public ?object $object = null;

    private string $file = '';

    /**
     * @param array<string, true> $passing Functions that only hand the value on.
     * @param bool $inFull Whether to get the arguments and the object too, which doubles the cost.
     */
    public static function beyond(array $passing, bool $inFull = false): self
    {
        $caller = new self();
        $options = $inFull ? DEBUG_BACKTRACE_PROVIDE_OBJECT : DEBUG_BACKTRACE_IGNORE_ARGS;
        $at = 2;
        foreach ([self::USUAL_DEPTH, 2 * self::USUAL_DEPTH, 0] as $depth) {
            for ($frames = debug_backtrace($options, $depth); isset($frames[$at]); $at++) {
                $frame = $frames[$at];
                $name = isset($frame['class']) ? "$frame[class]::$frame[function]" : $frame['function'];
                if (!isset($passing[$name]) && !isset(self::PLUMBING[$name]) && \strncmp($name, 'PurgeSidecar', 12)) {
                    $caller->name = $name;
                    $caller->file = $frames[$at - 1]['file'] ?? $frames[$at - 2]['file'] ?? '';
                    $caller->args = $frame['args'] ?? [];
                    $caller->object = $frame['object'] ?? null;
                    return $caller;
                }
            }
        }
        return $caller;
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
        return \strncmp($this->file, $core, \strlen($core)) === 0;
    }
}
