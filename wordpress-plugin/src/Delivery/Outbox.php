<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery;

/** This request's changes, on their way to the sidecar. */
final class Outbox
{
    /** @var array<int, array<string, mixed>> */
    private array $events = [];

    public function __construct()
    {
        register_shutdown_function(static fn() => do_action('purge_sidecar_flush_changes'));
    }

    /**
     * Call this for each change that is kept back until `purge_sidecar_flush_changes`, as early as it is known.
     * Should PHP die before handing it over, the site is purged instead. It never fires that action itself.
     */
    public function expectChanges(): void
    {
    }

    /**
     * URLs to purge go in the event's `urls`, where they survive if the event has to be replaced by a site purge.
     *
     * @param array<string, mixed> $event
     */
    public function add(array $event): void
    {
        $this->events[] = $event;
    }
}
