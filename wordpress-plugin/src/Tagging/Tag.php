<?php

declare(strict_types=1);

namespace PurgeSidecar\Tagging;

/** The tag alphabet. It must agree with src/purge/tags.ts in the sidecar. */
final class Tag
{
    /** On every cacheable response. */
    public const SITE = 'site';

    /** Purged by every change on every blog: the tag of a response whose reads are not known. */
    public const ANY = 'any';

    private const OUTSIDE_ALPHABET = '/[^a-z0-9_:-]/';
    private const MAX_LENGTH = 128;
    private const DIGEST_LENGTH = 8;

    /**
     * @param array<int, int|string> $names
     * @return string[]
     */
    public static function allFrom(string $prefix, array $names): array
    {
        $tags = [];
        // Nearly always, no name needs mapping.
        $arePlain = !preg_match(self::OUTSIDE_ALPHABET, implode('', $names));
        foreach ($names as $name) {
            $tag = $prefix . $name;
            $tags[] = $arePlain && \strlen($tag) <= self::MAX_LENGTH ? $tag : self::from($tag);
        }
        return $tags;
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
