// What one request may hold. docs/api.md states them.
export const MAX_BODY_BYTES = 1024 * 1024;
export const MAX_DEPTH = 16;
export const MAX_EVENTS = 5000;
export const MAX_PURGE_ITEMS = 10_000;
export const MAX_RENDERS = 1000;
export const MAX_TAGS_PER_RENDER = 1000;

/** A request with more than this many events or items is bulk work, which smaller ones overtake. */
export const BULK_ABOVE = 20;
