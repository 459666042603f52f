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

    /** The first frames are never the caller's: a listener's, and that of whatever called the listener. */
    private const FIRST_FRAME = 2;

    /** The folder of WordPress's own code. */
    private static string $core;

    /**
     * @param array<string, true> $passing Functions that only hand the value on.
     * @param int $depth How many frames to try first. A trace costs by the frame, and most callers are this near.
     * @param mixed $frame Receives the caller's frame.
     * @return string `function`, `Class::method` or FOREIGN.
     */
    public static function beyond(
        array $passing,
        int $depth = 8,
        int $options = DEBUG_BACKTRACE_IGNORE_ARGS,
        &$frame = null
    ): string {
        do {
            $frames = \debug_backtrace($options, $depth);
            $name = self::in($frames, $passing, self::FIRST_FRAME + 1, $frame);
            $isWhole = \count($frames) < $depth;
            $depth *= 2;
        } while ($name === null && !$isWhole);
        return $name ?? self::FOREIGN;
    }

    /**
     * For the busiest listeners, which take the trace themselves, and so save a frame.
     *
     * @param array<int, array<string, mixed>> $frames
     * @param array<string, true> $passing
     * @param mixed $frame
     * @return ?string As beyond(), or null if the trace is too short to tell.
     */
    public static function in(array $frames, array $passing, int $at = self::FIRST_FRAME, &$frame = null): ?string
    {
        for (; isset($frames[$at]); $at++) {
            $here = $frames[$at];
            $name = isset($here['class']) ? "$here[class]::$here[function]" : $here['function'];
            if (isset($passing[$name]) || isset(self::PLUMBING[$name])) {
                continue;
            }
            $frame = $here;
            // A frame has the file that it was called from, unless PHP itself called it.
            $file = $frames[$at - 1]['file'] ?? $frame['file'] ?? '';
            if (\strncmp($file, self::$core ??= self::findCore(), \strlen(self::$core)) === 0) {
                return $name;
            }
            if (\strncmp($name, 'PurgeSidecar', 12) !== 0) {
                return self::FOREIGN;
            }
        }
        return null;
    }

    /**
     * With the caller's arguments and object, which doubles the cost.
     *
     * @param array<string, true> $passing
     * @return array{name: string, args: mixed[], object: ?object}
     */
    public static function inFull(array $passing): array
    {
        $name = self::beyond($passing, 12, DEBUG_BACKTRACE_PROVIDE_OBJECT, $frame);
        return ['name' => $name, 'args' => $frame['args'] ?? [], 'object' => $frame['object'] ?? null];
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

    public static function isCoreFile(string $file): bool
    {
        return \strncmp($file, self::$core ??= self::findCore(), \strlen(self::$core)) === 0;
    }

    private static function findCore(): string
    {
        return dirname((string) (new \ReflectionFunction('get_post'))->getFileName()) . DIRECTORY_SEPARATOR;
    }
}
