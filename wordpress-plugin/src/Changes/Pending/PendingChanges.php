<?php

declare(strict_types=1);

namespace PurgeSidecar\Changes\Pending;

use PurgeSidecar\Changes\About\EventDescriber;
use PurgeSidecar\Changes\Events\CommentEvents;
use PurgeSidecar\Changes\Events\Posts\DesignEvents;
use PurgeSidecar\Changes\Events\Posts\PostEvents;
use PurgeSidecar\Changes\Events\RowEvents;
use PurgeSidecar\Changes\Events\TermEvents;
use PurgeSidecar\Changes\Events\UserEvents;
use PurgeSidecar\Changes\Events\ValueEvents;
use PurgeSidecar\Changes\Events\Visibility;
use PurgeSidecar\Changes\Journal\Journal;
use PurgeSidecar\Delivery\Outbox\Outbox;
use PurgeSidecar\Runtime\PageView;
use PurgeSidecar\Sql\Database;
use Throwable;

/**
 * The writes that have not been reported yet. Events are made by comparing each journal with the database as it is
 * now, so the many writes of one save make one event, and a write that was undone makes none.
 */
final class PendingChanges
{
    /** A long import is reported in parts, which keeps memory flat. */
    private const MAX_SIZE = 500;

    /** Stands for every blog. */
    public const NETWORK = 0;

    private Outbox $outbox;

    /** @var array<int, Journal> */
    private array $journals = [];

    public function __construct(Outbox $outbox)
    {
        $this->outbox = $outbox;
    }

    /** The journal to enter a write in, before it is made where possible. */
    public function journal(?int $blog = null): Journal
    {
        if (!PageView::isLikely()) {
            Database::aside([$this->outbox, 'expectChanges']);
        }
        return $this->journals[$blog ?? get_current_blog_id()] ??= new Journal();
    }

    /** Call this only between writes. */
    public function makeRoom(): void
    {
        if (array_sum(array_map(static fn(Journal $journal) => $journal->size(), $this->journals)) >= self::MAX_SIZE) {
            $this->report();
        }
    }

    public function report(): void
    {
        [$journals, $this->journals] = [$this->journals, []];
        foreach ($journals as $blog => $journal) {
            foreach (Database::aside(fn(): array => $this->eventsOf($blog, $journal)) as $event) {
                $this->outbox->add($event);
            }
        }
    }

    /** @return array<int, array<string, mixed>> */
    private function eventsOf(int $blog, Journal $journal): array
    {
        $events = [];
        try {
            $events = $blog === self::NETWORK
                ? Database::inBlog(get_main_site_id(), fn(): array => $this->compareNetwork($journal))
                : Database::inBlog($blog, fn(): array => $this->compare($journal));
        } catch (Throwable $error) {
            $journal->everything = true;
        }
        if ($journal->everything) {
            array_push($events, ...EventDescriber::ofSite($journal));
            Database::inBlog($blog ?: get_current_blog_id(), [DesignEvents::class, 'forgetGlobalStyles']);
        }
        $scope = is_multisite() && $blog !== self::NETWORK ? compact('blog') : [];
        return array_map(static fn(array $event): array => $event + $scope, $events);
    }

    /** @return array<int, array<string, mixed>> */
    private function compareNetwork(Journal $journal): array
    {
        $visibility = new Visibility(PageView::kind());
        $shown = array_filter(array_keys($journal->values), [$visibility, 'showsNetworkValue']);
        $visibility->rememberHabits();
        $journal->everything = $journal->everything || $shown;
        return [];
    }

    /** @return array<int, array<string, mixed>> */
    private function compare(Journal $journal): array
    {
        $visibility = new Visibility(PageView::kind());
        $events = [
            ...ValueEvents::events($journal, $visibility),
            ...RowEvents::ofPluginTables($journal, $visibility),
            ...(new PostEvents($journal, $visibility))->events(),
            ...TermEvents::events($journal, $visibility),
            ...CommentEvents::events($journal, $visibility),
            ...UserEvents::events($journal, $visibility),
        ];
        array_push($events, ...ValueEvents::ofCaches($journal, $visibility, (bool) $events));
        $visibility->rememberHabits();
        $distinct = array_values(array_combine(array_map('serialize', $events), $events));
        return (new EventDescriber($journal, $visibility->ledger))->describe($distinct);
    }
}
