/** Visits a list a few items at a time, so that routine checks cost the same however many sites there are. */
export class Rotation<Item> {
  readonly #items: readonly Item[];
  readonly #step: number;
  #at = 0;

  constructor(items: readonly Item[], step: number) {
    this.#items = items;
    this.#step = step;
  }

  next(): Item[] {
    if (this.#at >= this.#items.length) this.#at = 0;
    this.#at += this.#step;
    return this.#items.slice(this.#at - this.#step, this.#at);
  }
}
