<?php

declare(strict_types=1);

namespace PurgeSidecar\Runtime;

/**
 * The function that asked for something. PHP cannot show which fields of a post or term are used, but what each of
 * WordPress's own functions uses is known; any other caller is taken to use everything.
 */
final class Caller
{
    private const PLUMBING = [
        'WP_Hook::apply_filters' => true, 'WP_Hook::do_action' => true,
        'apply_filters' => true, 'apply_filters_ref_array' => true, 'do_action' => true, 'do_action_ref_array' => true,
        'array_map' => true, 'wp_cache_get' => true, 'wp_cache_get_multiple' => true,
    ];

    /** Stands for any code that is not WordPress's own. */
    public const FOREIGN = '';

    /** Every trace begins with two calls in this class, the observer, and whatever called the observer. */
    private const OWN_FRAMES = 4;

    /** The folder of WordPress's own code. */
    private static string $core;

    /**
     * @param array<string, true> $passing Functions that only hand the value on.
     * @param int $depth How many frames to try first. A trace costs by the frame, and most callers are this near.
     * @param array<string, true> $known Plugins' functions to give by name, as if they were WordPress's.
     * @return string `function`, `Class::method` or FOREIGN.
     */
    public static function beyond(array $passing, int $depth = 5, array $known = []): string
    {
        $frame = self::find($passing, \DEBUG_BACKTRACE_IGNORE_ARGS, $depth, $known);
        return $frame ? self::nameOf($frame) : self::FOREIGN;
    }

    /**
     * The same with the caller's arguments and object, which doubles the cost. A FOREIGN caller has neither.
     *
     * @param array<string, true> $passing
     */
    public static function callBeyond(array $passing, int $depth = 8): Call
    {
        $frame = self::find($passing, \DEBUG_BACKTRACE_PROVIDE_OBJECT, $depth, []);
        if (!$frame) {
            return new Call(self::FOREIGN);
        }
        return new Call(self::nameOf($frame), $frame['args'] ?? [], $frame['object'] ?? null);
    }

    public static function within(string $name): bool
    {
        foreach (debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS) as $frame) {
            if (self::nameOf($frame) === $name) {
                return true;
            }
        }
        return false;
    }

    /** @return mixed[] Those of the nearest call of a function that is under way; none if there is no such call. */
    public static function argumentsOf(string $name): array
    {
        foreach (debug_backtrace(0) as $frame) {
            if (self::nameOf($frame) === $name) {
                return $frame['args'] ?? [];
            }
        }
        return [];
    }

    public static function isCoreFile(string $file): bool
    {
        return strpos($file, self::$core ??= self::findCore()) === 0;
    }

    /**
     * @param array<string, true> $passing
     * @param array<string, true> $known
     * @return ?array<string, mixed> The caller's frame, if the caller is WordPress's own or known.
     */
    private static function find(array $passing, int $options, int $depth, array $known): ?array
    {
        $frames = \debug_backtrace($options, self::OWN_FRAMES + $depth);
        for ($at = self::OWN_FRAMES; $frame = $frames[$at] ?? null; $at++) {
            $name = self::nameOf($frame);
            if (!isset($passing[$name]) && !isset(self::PLUMBING[$name])) {
                // A function's file is in the frame of what it called, unless PHP itself made that call.
                if (isset($known[$name]) || self::isCoreFile($frames[$at - 1]['file'] ?? $frame['file'] ?? '')) {
                    return $frame;
                }
                if (\strpos($name, 'PurgeSidecar') !== 0) {
                    return null;
                }
            }
        }
        $isCutShort = \count($frames) === self::OWN_FRAMES + $depth;
        return $isCutShort ? self::find($passing, $options, 2 * $depth + self::OWN_FRAMES, $known) : null;
    }

    /** @param array<string, mixed> $frame */
    private static function nameOf(array $frame): string
    {
        return isset($frame['class']) ? "$frame[class]::$frame[function]" : $frame['function'];
    }

    private static function findCore(): string
    {
        return dirname((string) (new \ReflectionFunction('get_post'))->getFileName()) . DIRECTORY_SEPARATOR;
    }
}
