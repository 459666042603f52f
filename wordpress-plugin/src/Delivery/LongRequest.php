<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery;

use PurgeSidecar\Delivery\Outbox\Outbox;
use PurgeSidecar\Delivery\Outbox\OutboxTable;

/** Sends a long request's changes as it goes, so that memory stays flat and pages do not wait for an import's end. */
final class LongRequest
{
    private const MAX_OBJECTS = 500;

    /** Well before another request would take this one for dead. */
    private const MAX_SECONDS = OutboxTable::GUARD_SECONDS / 2;

    private const LAST_HOOKS = [
        'post' => ['wp_after_insert_post', 'after_delete_post', 'add_attachment', 'edit_attachment'],
        'term' => ['saved_term', 'delete_term'],
        'comment' => ['wp_insert_comment', 'edit_comment', 'wp_set_comment_status'],
        'user' => ['user_register', 'profile_update'],
    ];

    /** A write inside one of these is part of a larger one, whose caches are not yet cleared. */
    private const WRITERS = ['wp_insert_post', 'wp_delete_post', 'wp_delete_attachment', 'wp_insert_term',
        'wp_update_term', 'wp_delete_term', 'wp_insert_comment', 'wp_update_comment', 'wp_insert_user'];

    private Outbox $outbox;
    private Schedule $schedule;

    /** @var array<string, true> */
    private array $written = [];

    private bool $isListening = false;

    public function __construct(Outbox $outbox, Schedule $schedule)
    {
        $this->outbox = $outbox;
        $this->schedule = $schedule;
    }

    /** @param bool $endsWriter Whether this is the last step of one of the WRITERS. */
    public function sendIfDue(bool $endsWriter = false): void
    {
        $seconds = $this->outbox->openFor();
        $size = max(count($this->written), $this->outbox->count());
        if ($seconds === null || ($size <= self::MAX_OBJECTS && $seconds < self::MAX_SECONDS)) {
            return;
        }
        if (self::isInsideAnotherWrite($endsWriter)) {
            $this->outbox->expectChanges(); // Keeps the guard row young.
            return;
        }
        $this->written = [];
        $this->schedule->flush(true);
    }

    /** @param string $object Names what was written, so that many writes to one thing count once. */
    private function afterWrite(string $object, bool $endsWriter = false): void
    {
        if ($this->outbox->openFor() !== null) {
            $this->written[$object] = true;
            $this->sendIfDue($endsWriter);
        }
    }

    /** Call this when changes begin to wait. */
    public function listen(): void
    {
        if ($this->isListening) {
            return;
        }
        $this->isListening = true;
        foreach (self::LAST_HOOKS as $type => $hooks) {
            foreach ($hooks as $hook) {
                add_action($hook, fn($id) => $this->afterWrite("$type:$id", true), PHP_INT_MAX);
            }
        }
        foreach (['added', 'updated', 'deleted'] as $verb) {
            add_action("{$verb}_option", fn($name) => $this->afterWrite("option:$name"), PHP_INT_MAX);
            foreach (array_keys(self::LAST_HOOKS) as $type) {
                add_action("{$verb}_{$type}_meta", fn($row, $id) => $this->afterWrite("$type:$id"), PHP_INT_MAX, 2);
            }
        }
        add_action('set_object_terms', fn($id) => $this->afterWrite("post:$id"), PHP_INT_MAX);
        // An importer that writes its own SQL fires none of the above.
        add_action('purge_sidecar_between_writes', fn() => $this->sendIfDue());
    }

    private static function isInsideAnotherWrite(bool $endsWriter): bool
    {
        $stack = array_column(debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS), 'function');
        return count(array_intersect($stack, self::WRITERS)) > (int) $endsWriter;
    }
}
