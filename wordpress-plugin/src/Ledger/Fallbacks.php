<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

/** Why pages have fallen back to a tag that nearly every write purges. They are kept among the ledger's interests. */
final class Fallbacks
{
    /** In place of a source: the page has more tags than fit. */
    public const BUDGET = 'budget';

    private const START = "fallback\t";
    private const MAX_KEPT = 20;
    private const MAX_DETAIL_BYTES = 240;

    /**
     * Keeps the first detail for each tag and source.
     *
     * @param string $source A plugin's or theme's folder, BUDGET, or '' if it is not known.
     */
    public static function note(Ledger $ledger, string $tag, string $source, string $detail): void
    {
        $printable = static fn(string $text): string => (string) preg_replace('/[^ -~]+/', '?', $text);
        $cause = self::START . $printable($tag) . "\t" . $printable($source) . "\t";
        $isNew = !$ledger->interestsStartingWith($cause);
        if ($isNew && count($ledger->interestsStartingWith(self::START)) < self::MAX_KEPT) {
            $ledger->addInterests([$cause . substr($printable($detail), 0, self::MAX_DETAIL_BYTES)]);
        }
    }

    /** @return array<int, array{string, string, string}> The tag, source and detail of each. */
    public static function all(Ledger $ledger): array
    {
        $fields = static fn(string $line): array => array_slice(explode("\t", $line), 1);
        return array_map($fields, $ledger->interestsStartingWith(self::START));
    }
}
