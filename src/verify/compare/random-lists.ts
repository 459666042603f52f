// Finds the children of an element that are shuffled, or drawn at random, from how they differ between renders.
import { linksOf, type PageNode, proseOf, textsOf } from './tree.ts';

const ITEM_TAGS = new Set(['li', 'tr', 'a', 'img', 'figure', 'option', 'item', 'entry']);

export const isListItem = ({ tag }: PageNode): boolean => ITEM_TAGS.has(tag);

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
    if (varies(inEach(place), ({ digest }) => digest)) varyingByTag.set(tag, [...(varyingByTag.get(tag) ?? []), place]);
  }
  // Most are lone wrappers around some noise, and it would be slow to read all that is in each.
  const candidates = [...varyingByTag.values()].filter(
    (places) => places.length > 1 || places.some((place) => looksLikeAnItem(inEach(place))),
  );

  return candidates.map((varying) => {
    const places = varying.filter((place) => varies(inEach(place), contentOf));
    const isShuffled = !varies(renders, (children) => itemsAt(children, places).join('\n'));
    if (isShuffled) return { places, isShuffled };
    const isDrawn = (place: number): boolean => {
      const others = places.filter((other) => other !== place).flatMap(inEach);
      return others.length > 0 ? isItemAmong(inEach(place), others) : isLoneItem(inEach(place));
    };
    return { places: places.filter(isDrawn), isShuffled };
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

const partsOf = (node: PageNode): string[] => [...textsOf(node), ...linksOf(node)];

/**
 * `nodes` are what each render has in one place. Cards share parts such as "Add to cart" or a category's link with
 * their neighbours. A section that holds a random list has a steady part of its own, such as its heading.
 */
function isItemAmong(nodes: readonly PageNode[], neighbours: readonly PageNode[]): boolean {
  const isShared = (part: string): boolean =>
    neighbours.some((node) => textsOf(node).includes(part) || linksOf(node).includes(part));
  if (!inAll(nodes.map(partsOf)).every(isShared)) return false;
  return varies(nodes, (node) => linksOf(node).join(' ')) || haveFewWordsInCommon(nodes);
}

/** A lone part that varies is more likely to hold a random list than to be an item of one. */
function looksLikeAnItem(nodes: readonly PageNode[]): boolean {
  return nodes.some(isListItem) || varies(nodes, ({ attributes }) => attributes.class ?? '');
}

function isLoneItem(nodes: readonly PageNode[]): boolean {
  if (!looksLikeAnItem(nodes)) return false;
  const links = nodes.map(linksOf);
  return links.every(({ length }) => length > 0) ? inAll(links).length === 0 : haveFewWordsInCommon(nodes);
}

function haveFewWordsInCommon(nodes: readonly PageNode[]): boolean {
  const words = nodes.map((node) => proseOf(node).split(' '));
  return inAll(words).length < (words[0]?.length ?? 0) / 2;
}

function inAll([first = [], ...others]: readonly string[][]): string[] {
  const sets = others.map((list) => new Set(list));
  return first.filter((item) => sets.every((set) => set.has(item)));
}
