// Finds the children of an element that are shuffled, or drawn at random, from how they differ between renders.
import { linksOf, type PageNode, proseOf } from './tree.ts';

const ITEM_TAGS = new Set(['li', 'tr', 'a', 'img', 'figure', 'option', 'item', 'entry']);

export interface RandomList {
  /** Among the element's children. */
  places: number[];
  /** Whether every render has the same items there, so that the cached copy must have them too. */
  isShuffled: boolean;
}

/** An item as a visitor would know it again, whatever its ids, and its classes such as `first`. */
export function contentOf(node: PageNode): string {
  return `${proseOf(node)} ${linksOf(node).join(' ')}`;
}

/** `renders` are the element's children in each render, with the same tags in the same places. */
export function randomListsIn(renders: readonly PageNode[][]): RandomList[] {
  const inEach = (place: number): PageNode[] => renders.map((children) => children[place] as PageNode);
  const varyingByTag = new Map<string, number[]>();
  for (const [place, { tag }] of (renders[0] ?? []).entries()) {
    if (!varies(inEach(place), ({ digest }) => digest) || !varies(inEach(place), contentOf)) continue;
    varyingByTag.set(tag, [...(varyingByTag.get(tag) ?? []), place]);
  }

  return [...varyingByTag].map(([tag, places]) => {
    const isShuffled = !varies(renders, (children) => itemsAt(children, places).join('\n'));
    if (isShuffled) return { places, isShuffled };
    // A lone part that varies is more likely to hold a random list than to be an item of one.
    const isItem = (place: number): boolean =>
      ITEM_TAGS.has(tag) || places.length > 1 || varies(inEach(place), ({ attributes }) => attributes.class ?? '');
    return { places: places.filter((place) => isItem(place) && haveLittleInCommon(inEach(place))), isShuffled };
  });
}

export function itemsAt(children: readonly PageNode[], places: readonly number[]): string[] {
  return places.flatMap((place) => (children[place] ? contentOf(children[place]) : [])).sort();
}

/** For each cached item, the text of each rendered one that has its links. Empty if links do not tell the items apart. */
export function twinsOf(cached: readonly PageNode[], rendered: readonly PageNode[]): [string, string[]][] {
  const linksIn = (node: PageNode): string => linksOf(node).join(' ');
  const textsByLinks = new Map<string, string[]>();
  for (const node of rendered.filter(linksIn)) {
    textsByLinks.set(linksIn(node), [...(textsByLinks.get(linksIn(node)) ?? []), proseOf(node)]);
  }
  if ([...textsByLinks.values()].some((texts) => varies(texts, String))) return [];
  return cached.filter(linksIn).map((node) => [proseOf(node), textsByLinks.get(linksIn(node)) ?? []]);
}

function varies<Item>(items: readonly Item[], describe: (item: Item) => string): boolean {
  return new Set(items.map(describe)).size > 1;
}

/** Cards share words such as "Add to cart", but no link. */
function haveLittleInCommon(nodes: readonly PageNode[]): boolean {
  const links = nodes.map(linksOf);
  if (links.every(({ length }) => length > 0)) return inAll(links).length === 0;
  const words = nodes.map((node) => proseOf(node).split(' '));
  return inAll(words).length < (words[0]?.length ?? 0) / 2;
}

function inAll([first = [], ...others]: readonly string[][]): string[] {
  const sets = others.map((list) => new Set(list));
  return first.filter((item) => sets.every((set) => set.has(item)));
}
