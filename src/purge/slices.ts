/** Cuts a list into parts that weigh at most `limit` each, but for an item that is heavier by itself. */
export function* slices<Item>(
  items: Iterable<Item>,
  limit: number,
  weigh: (item: Item) => number = () => 1,
): Generator<Item[]> {
  let slice: Item[] = [];
  let weight = 0;
  for (const item of items) {
    if (slice.length > 0 && weight + weigh(item) > limit) {
      yield slice;
      [slice, weight] = [[], 0];
    }
    slice.push(item);
    weight += weigh(item);
  }
  if (slice.length > 0) yield slice;
}
