<?php

declare(strict_types=1);

namespace PurgeSidecar\Settings;

use InvalidArgumentException;

/** What each setting may be. The messages are untranslated, since settings are read before translations can load. */
final class SettingRules
{
    public const DEFAULTS = [
        'url' => '',
        'secret' => '',
        'tag_prefix' => '',
        'max_tags' => 50,
        'max_header_bytes' => 4096,
        'cache_tag_separator' => 'comma',
        'ids_involved' => false,
        'edge_ttl' => 0,
        'report_renders' => 'auto',
        'dashboard_url' => '',
    ];

    public const RANGES = [
        'max_tags' => [5, 1000],
        'max_header_bytes' => [256, 65536],
        'edge_ttl' => [0, 31536000],
    ];

    /**
     * @param mixed $given
     * @return string|int|bool
     * @throws InvalidArgumentException Its message completes a sentence that begins with the setting's name.
     */
    public static function parse(string $name, $given)
    {
        self::expect(is_scalar($given), 'must be text, a number, true or false.');
        $text = is_bool($given) ? var_export($given, true) : self::trim((string) $given);
        $word = strtolower($text);
        switch ($name) {
            case 'url':
            case 'dashboard_url':
                self::expect(
                    $text === '' || preg_match('~^https?://[^\s/?#@]+(/[^\s?#]*)?$~i', $text) === 1,
                    'must be an address such as http://127.0.0.1:8080, with no user name or query.'
                );
                return rtrim($text, '/');
            case 'secret':
                self::expect(!is_bool($given), 'must be text.');
                return $text;
            case 'tag_prefix':
                self::expect(preg_match('/^[a-z0-9_-]{0,64}$/', $word) === 1, 'must be at most 64 of a-z 0-9 _ -');
                return $given === false ? '' : $word;
            case 'cache_tag_separator':
                $separator = $given === ' ' ? 'space' : [',' => 'comma'][$word] ?? $word;
                self::expect(in_array($separator, ['comma', 'space'], true), 'must be "comma" or "space".');
                return $separator;
            case 'ids_involved':
                return self::flag($word);
            case 'report_renders':
                return in_array($word, ['auto', ''], true) ? 'auto' : (self::flag($word) ? 'on' : 'off');
            default:
                [$least, $most] = self::RANGES[$name];
                $isInRange = preg_match('/^\d{1,9}$/', $text) === 1 && $text >= $least && $text <= $most;
                self::expect($isInRange, "must be a whole number from $least to $most.");
                return (int) $text;
        }
    }

    /** Pasted values bring spaces, line ends, no-break spaces and byte-order marks. */
    private static function trim(string $text): string
    {
        return preg_replace('/^[\s\x{A0}\x{FEFF}]+|[\s\x{A0}\x{FEFF}]+$/u', '', $text) ?? trim($text);
    }

    private static function flag(string $word): bool
    {
        $flag = filter_var($word, FILTER_VALIDATE_BOOLEAN, FILTER_NULL_ON_FAILURE);
        self::expect($flag !== null, 'must be true or false.');
        return $flag;
    }

    private static function expect(bool $holds, string $rule): void
    {
        if (!$holds) {
            throw new InvalidArgumentException($rule);
        }
    }
}
