<?php

declare(strict_types=1);

namespace PurgeSidecar\Tags;

/** The tag alphabet. It must agree with src/purge/tags.ts in the sidecar. */
final class TagAlphabet
{
    private const OUTSIDE_ALPHABET = '/[^a-z0-9_:-]/';
    private const MAX_LENGTH = 128;
    private const DIGEST_LENGTH = 8;

    /**
     * @param array<int, int|string> $names
     * @return string[]
     */
    public static function allFrom(string $prefix, array $names): array
    {
        return array_map(static fn($name): string => self::from($prefix . $name), $names);
    }

    public static function from(string $name): string
    {
        $tag = (string) preg_replace_callback(
            self::OUTSIDE_ALPHABET,
            static fn(array $byte): string => $byte[0] >= 'A' && $byte[0] <= 'Z'
                ? chr(ord($byte[0]) + 32)
                : '_' . bin2hex($byte[0]),
            $name
        );
        if (strlen($tag) <= self::MAX_LENGTH) {
            return $tag;
        }
        $digest = substr(hash('sha256', $tag), 0, self::DIGEST_LENGTH);
        return substr($tag, 0, self::MAX_LENGTH - self::DIGEST_LENGTH - 1) . "-$digest";
    }
}
