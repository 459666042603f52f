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
        'WP_Hook::apply_filters' => true, 'WP_Hook::do_action' => true,
        'apply_filters' => true, 'apply_filters_ref_array' => true, 'do_action' => true, 'do_action_ref_array' => true,
        'array_map' => true, 'wp_cache_get' => true, 'wp_cache_get_multiple' => true,
    ];

    /** Stands for any code that is not WordPress's own. */
    public const FOREIGN = '';

    /** The folder of WordPress's own code. */
    private static string $core;

    /**
     * @param array<string, true> $passing Functions that only hand the value on.
     * @param int $depth How many frames to try first. A trace costs by the frame, and most callers are this near.
     * @return string `function`, `Class::method` or FOREIGN.
     */
    public static function beyond(array $passing, int $depth = 8): string
    {
        return self::in(\debug_backtrace(\DEBUG_BACKTRACE_IGNORE_ARGS, $depth), $passing, 3)
            ?? self::inFull($passing, \DEBUG_BACKTRACE_IGNORE_ARGS, 2 * $depth)['name'];
    }

    /**
     * For the busiest listeners, which take the trace themselves, and so save a frame.
     *
     * @param array<int, array<string, mixed>> $frames
     * @param array<string, true> $passing
     * @param int $at The first frame beyond the listener's, and that of whatever called the listener.
     * @return ?string As beyond(), or null if the trace is too short to tell.
     */
    public static function in(array $frames, array $passing, int $at = 2): ?string
    {
        for (; $frame = $frames[$at] ?? null; $at++) {
            $name = isset($frame['class']) ? "$frame[class]::$frame[function]" : $frame['function'];
            if (isset($passing[$name]) || isset(self::PLUMBING[$name])) {
                continue;
            }
            // A frame has the file that it was called from, unless PHP itself called it.
            if (\strpos($frames[$at - 1]['file'] ?? $frame['file'] ?? '', self::$core ??= self::findCore()) === 0) {
                return $name;
            }
            if (\strncmp($name, 'PurgeSidecar', 12) !== 0) {
                return self::FOREIGN;
            }
        }
        return null;
    }

    /**
     * Looks as deep as it takes. By default it gives the caller's arguments and object, which doubles the cost.
     *
     * @param array<string, true> $passing
     * @return array{name: string, args: mixed[], object: ?object} A FOREIGN caller has neither.
     */
    public static function inFull(array $passing, int $options = DEBUG_BACKTRACE_PROVIDE_OBJECT, int $depth = 11): array
    {
        do {
            $frames = \debug_backtrace($options, $depth);
            $name = self::in($frames, $passing, 3);
            $isCutShort = \count($frames) === $depth;
            $depth *= 2;
        } while ($name === null && $isCutShort);
        foreach ($name ? \array_slice($frames, 3) : [] as $frame) {
            if ($name === self::nameOf($frame)) {
                return ['name' => $name, 'args' => $frame['args'] ?? [], 'object' => $frame['object'] ?? null];
            }
        }
        return ['name' => self::FOREIGN, 'args' => [], 'object' => null];
    }

    public static function within(string $name): bool
    {
        return in_array($name, array_map([self::class, 'nameOf'], debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS)), true);
    }

    public static function isCoreFile(string $file): bool
    {
        return strpos($file, self::$core ??= self::findCore()) === 0;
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
