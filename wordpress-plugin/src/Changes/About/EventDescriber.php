<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\About;

use PurgeSidecar\Changes\Events\ValueEvents;
use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Ledger\Names;
use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Runtime\Origin;
use PurgeSidecar\Runtime\Process;
use Throwable;

/** Gives each event its `about`: what changed, who changed it, and which code made the write. */
final class EventDescriber
{
    private const MAX_KEYS = 10;

    /** The table whose writer stands for each type of event. */
    private const TABLES = [
        'post' => 'posts', 'revision' => 'posts', 'template' => 'posts', 'menu' => 'posts', 'comment' => 'comments',
        'term' => 'term_taxonomy', 'author' => 'users',
    ];

    private Journal $journal;
    private Ledger $ledger;

    public function __construct(Journal $journal, Ledger $ledger)
    {
        $this->journal = $journal;
        $this->ledger = $ledger;
    }

    /** @return array<int, array<string, mixed>> An event for each thing that changed the whole site. */
    public static function ofSite(Journal $journal): array
    {
        $by = array_filter(['by' => Origin::person() ?: self::unattendedSource()]);
        return array_map(
            static fn(array $reason): array => ['type' => 'site'] + array_filter(['about' => $reason + $by]),
            $journal->reasons ?: [[]]
        );
    }

    /**
     * @param array<int, array<string, mixed>> $events
     * @return array<int, array<string, mixed>> As they were, if describing them fails.
     */
    public function describe(array $events): array
    {
        try {
            $subjects = new Subjects($this->journal, $events);
            $describe = fn(array $event): array => $this->withAbout($event, $subjects->of($event));
            return array_map($describe, $events);
        } catch (Throwable $error) {
            Process::log($error);
            return $events;
        }
    }

    /**
     * @param array<string, mixed> $event
     * @param array<string, string> $subject
     * @return array<string, mixed>
     */
    private function withAbout(array $event, array $subject): array
    {
        $given = $event['about'] ?? [];
        $isValue = in_array($event['type'], ['option', 'data'], true);
        $name = Names::withoutMissing($isValue ? $event['key'] ?? $event['name'] : $given['name'] ?? '');
        // The theme's settings are keys of one option.
        $name = strpos($name, Names::themeMod('')) === 0 ? 'theme_mods_' . get_option('stylesheet') : $name;
        $file = $this->writerOf($event, $name);
        $by = Origin::person();
        $about = array_filter([
            'name' => Names::mayBeIgnored($name) ? $name : '',
            'keys' => $this->changedKeys($name),
            'share' => $isValue ? $this->shareOf($event) : 0,
            'by' => $by,
            'source' => Origin::nameOf($file) ?: ($by ? '' : self::unattendedSource()),
            'file' => $file,
        ] + $subject + $given);
        unset($event['about']);
        return $event + array_filter(compact('about'));
    }

    /** @param array<string, mixed> $event */
    private function writerOf(array $event, string $name): string
    {
        $writers = $this->journal->writers;
        if ($name !== '') {
            $ofAllMeta = strpos($name, 'post-meta:') === 0 ? $writers['table:postmeta'] ?? '' : '';
            return $writers[Names::pattern($name)] ?? $ofAllMeta;
        }
        $table = self::TABLES[$event['type']] ?? '';
        return $writers["table:$table"] ?? '';
    }

    /** @return string[] Those of an array of settings, if they are few and are names and not data. */
    private function changedKeys(string $option): array
    {
        [$old, $new] = $this->journal->arrays[$option] ?? [[], []];
        $keys = array_diff(ValueEvents::changedKeys($old, $new), Rules::current()->ignoredKeys()[$option] ?? []);
        $areNames = count(preg_grep('/^[a-z_][\w-]{0,63}$/i', $keys)) === count($keys);
        return $areNames && count($keys) <= self::MAX_KEYS ? array_values($keys) : [];
    }

    /**
     * @param array<string, mixed> $event
     * @return float How many of the site's kinds of page it purges, from 0 to 1.
     */
    private function shareOf(array $event): float
    {
        if (!isset($event['profiles'])) {
            return 1;
        }
        // An id that starts with `n` stands for one row or entry, which one page or so has read.
        $ofPages = count(preg_grep('/^n/', $event['profiles'], PREG_GREP_INVERT));
        return max(round($ofPages / max($this->ledger->countProfiles(), $ofPages, 1), 2), 0.01);
    }

    private static function unattendedSource(): string
    {
        if (wp_doing_cron()) {
            return 'a scheduled task';
        }
        return defined('WP_CLI') && WP_CLI ? 'WP-CLI' : '';
    }
}
