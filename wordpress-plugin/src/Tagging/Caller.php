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

    /** The first frames are always this class's, a listener's, and that of whatever called the listener. */
    private const FIRST_FRAME = 3;

    /** `function` or `Class::method`. */
    public string $name = '';

    /** @var array<int, mixed> */
    public array $args = [];

    public ?object $object = null;

    private string $file = '';

    /**
     * @param array<string, true> $passing Functions that only hand the value on.
     * @param int $depth How many frames to try first. A trace costs by the frame, and most callers are this near.
     */
    public static function beyond(array $passing, int $options = DEBUG_BACKTRACE_IGNORE_ARGS, int $depth = 8): self
    {
        $caller = new self();
        $frames = \debug_backtrace($options, $depth);
        for ($at = self::FIRST_FRAME; isset($frames[$at]); $at++) {
            $frame = $frames[$at];
            $name = isset($frame['class']) ? "$frame[class]::$frame[function]" : $frame['function'];
            if (!isset($passing[$name]) && !isset(self::PLUMBING[$name]) && \strncmp($name, 'PurgeSidecar', 12)) {
                $caller->name = $name;
                $caller->file = $frames[$at - 1]['file'] ?? $frames[$at - 2]['file'] ?? '';
                $caller->args = $frame['args'] ?? [];
                $caller->object = $frame['object'] ?? null;
                break;
            }
            if ($at + 1 === $depth) {
                $frames = \debug_backtrace($options, $depth *= 2);
            }
        }
        return $caller;
    }

    /**
     * With the caller's arguments and object, which doubles the cost.
     *
     * @param array<string, true> $passing
     */
    public static function inFull(array $passing): self
    {
        return self::beyond($passing, DEBUG_BACKTRACE_PROVIDE_OBJECT, 12);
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
        return self::isCoreFile($this->file);
    }

    public static function isCoreFile(string $file): bool
    {
        static $core;
        $core ??= dirname((string) (new \ReflectionFunction('get_post'))->getFileName()) . DIRECTORY_SEPARATOR;
        return \strncmp($file, $core, \strlen($core)) === 0;
    }
}
