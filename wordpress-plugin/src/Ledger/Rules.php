<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

/** What integrations have said about names. A name is one from docs/tags.md, in which `*` stands for any text. */
final class Rules
{
    private static self $current;

    /** @var string[] Regular expressions. */
    private array $recomputed = [];

    public static function current(): self
    {
        return self::$current ??= new self();
    }

    /**
     * These entries of the object cache only save a little work, and their plugin does not empty them when their source
     * changes. A cacheable render is told that they are missing, so it reads the source, and depends on that instead.
     */
    public function recompute(string ...$names): void
    {
        array_push($this->recomputed, ...array_map([self::class, 'toPattern'], $names));
    }

    public function isRecomputed(string $name): bool
    {
        return $this->recomputed && preg_match('/^(' . implode('|', $this->recomputed) . ')$/', $name);
    }

    private static function toPattern(string $name): string
    {
        return str_replace('\*', '.*', preg_quote($name, '/'));
    }
}
