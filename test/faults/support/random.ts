import { hash } from 'node:crypto';

export type Random = ReturnType<typeof seededRandom>;

/** Each part of a run has a stream of its own, so that the timing of one does not change another's choices. */
export function seededRandom(seed: number, stream: string) {
  let drawn = 0;
  const fraction = () => hash('sha256', `${seed} ${stream} ${drawn++}`, 'buffer').readUInt32BE() / 2 ** 32;
  const between = (least: number, most: number) => least + Math.floor(fraction() * (most - least + 1));
  return {
    between,
    chance: (probability: number) => fraction() < probability,
    pick: <T>(items: readonly T[]) => items[between(0, items.length - 1)] as T,
    /** Deals every card once before any comes again, so that a short run still meets them all. */
    deck<T>(cards: readonly T[]): () => T {
      const left: T[] = [];
      return () => {
        if (left.length === 0) left.push(...cards);
        return left.splice(between(0, left.length - 1), 1)[0] as T;
      };
    },
  };
}
