// Compares a cached page with several fresh renders. What differs between the renders is noise, and says nothing of
// the cached copy. What they all agree on, the cached copy must have too.
import { contentOf, isListItem, itemsAt, randomListsIn, twinsOf } from './random-lists.ts';
import { around, compareText, type Excerpts } from './text.ts';
import type { RenderTimes } from './time-words.ts';
import { CODE, openingOf, type PageNode, PROSE, proseOf } from './tree.ts';

const ABSENT = '(nothing)';
const PROSE_ATTRIBUTES = new Set(['alt', 'title', 'content', 'aria-label', 'placeholder', 'value']);
/** If this many renders draw none of a cached list's items, they are drawn from too many to wait for. */
const DRAWS_TO_GIVE_UP = 3;

export interface Difference extends Excerpts {
  /** Whether it is in text that visitors read, and not in the markup around that. */
  isProse: boolean;
}

export interface Comparison {
  difference?: Difference;
  /** How much of the page's prose is drawn at random, and so could not be compared: from 0 to 1. */
  randomShare: number;
  /** Whether more renders are likely to draw items that the cached copy has, and that are not yet compared. */
  awaitsDraws: boolean;
}

export function comparePages(cached: PageNode, renders: readonly PageNode[], times: RenderTimes): Comparison {
  const comparer = new Comparer(times);
  const difference = comparer.nodes(cached, renders);
  const randomShare = comparer.randomLength / Math.max(proseOf(renders[0] ?? cached).length, 1);
  return { difference, randomShare, awaitsDraws: comparer.awaitsDraws };
}

class Comparer {
  randomLength = 0;
  awaitsDraws = false;
  readonly #times: RenderTimes;

  constructor(times: RenderTimes) {
    this.#times = times;
  }

  /** `renders` all have the same tag. */
  nodes(cached: PageNode, renders: readonly PageNode[]): Difference | undefined {
    if (renders.some(({ digest }) => digest === cached.digest)) return undefined;
    if (cached.tag === PROSE || cached.tag === CODE) {
      const texts = renders.map(({ text }) => text);
      const { excerpts, randomShare } = compareText(cached.text, texts, this.#times);
      if (cached.tag === PROSE) this.randomLength += randomShare * (texts[0]?.length ?? 0);
      return excerpts && { ...excerpts, isProse: cached.tag === PROSE };
    }
    // What a visitor reads is the more telling, so it comes first.
    const inChildren = this.#children(
      cached.children,
      renders.map(({ children }) => children),
    );
    return inChildren ?? this.#attributes(cached, renders);
  }

  #attributes(cached: PageNode, renders: readonly PageNode[]): Difference | undefined {
    for (const name of Object.keys({ ...cached.attributes, ...renders[0]?.attributes })) {
      const values = renders.map(({ attributes }) => attributes[name] ?? '');
      const { excerpts } = compareText(cached.attributes[name] ?? '', values, this.#times);
      if (!excerpts) continue;
      const inPlace = (value: string): string => `<${cached.tag} ${name}="${value}">`;
      return {
        cached: inPlace(excerpts.cached),
        rendered: inPlace(excerpts.rendered),
        isProse: PROSE_ATTRIBUTES.has(name),
      };
    }
    return undefined;
  }

  #children(allCached: PageNode[], allRenders: PageNode[][]): Difference | undefined {
    const [cached = [], ...renders] = this.#aligned(allCached, allRenders);
    const fresh = renders[0] ?? [];
    const inRandomList = new Set<number>();
    let inList: Difference | undefined;
    for (const { places, isShuffled } of randomListsIn(renders)) {
      for (const place of places) inRandomList.add(place);
      inList ??= isShuffled ? compareItems(cached, fresh, places) : this.#drawnItems(cached, renders, places);
    }

    for (let place = 0; place < Math.max(cached.length, fresh.length); place++) {
      const [was, is] = [cached[place], fresh[place]];
      if (!was || was.tag !== is?.tag) {
        return unlike(cached.length < fresh.length ? undefined : was, cached.length > fresh.length ? undefined : is);
      }
      if (inRandomList.has(place)) continue;
      const difference = this.nodes(
        was,
        renders.map((children) => children[place] as PageNode),
      );
      if (difference) return difference;
    }
    return inList;
  }

  /** An item that was drawn at random can be compared only once renders have drawn it too. */
  #drawnItems(cached: PageNode[], renders: PageNode[][], places: number[]): Difference | undefined {
    const inPlaces = (children: PageNode[] = []): PageNode[] => places.flatMap((place) => children[place] ?? []);
    this.#noteRandom(inPlaces(renders[0]));
    const items = twinsOf(inPlaces(cached), renders.flat());
    const isWorthWaiting = renders.length < DRAWS_TO_GIVE_UP || items.some(([, twins]) => twins.length > 0);
    for (const [text, twins] of items.filter(([text, twins]) => !twins.includes(text))) {
      // One twin cannot show that its text is steady.
      if (twins.length < 2) {
        this.awaitsDraws ||= isWorthWaiting;
        continue;
      }
      const { excerpts } = compareText(text, twins, this.#times);
      if (excerpts) return { ...excerpts, isProse: true };
    }
    return undefined;
  }

  /** Where elements come and go between renders, only the kinds that every render has as often are kept. */
  #aligned(cached: PageNode[], renders: PageNode[][]): PageNode[][] {
    if (new Set(renders.map((children) => children.map(({ tag }) => tag).join())).size === 1)
      return [cached, ...renders];

    // An id or a class that only one render has is random, and says nothing of an element's kind.
    const recurs = (name: string, { attributes }: PageNode): boolean =>
      renders.filter((children) => children.some((child) => child.attributes[name] === attributes[name])).length > 1;
    const nameKind = (node: PageNode): string =>
      [node.tag, ...['id', 'class'].map((name) => recurs(name, node) && node.attributes[name])].join(' ');
    const kinds = new Map([cached, ...renders].flat().map((node) => [node, nameKind(node)]));
    const kindOf = (node: PageNode): string => kinds.get(node) as string;
    const counts = renders.map((children) => {
      const byKind = new Map<string, number>();
      for (const child of children) byKind.set(kindOf(child), (byKind.get(kindOf(child)) ?? 0) + 1);
      return byKind;
    });
    const isSteady = (node: PageNode): boolean => {
      const found = new Set(counts.map((byKind) => byKind.get(kindOf(node))));
      // What no render has is a difference, unless it is an item that none has drawn.
      return found.size === 1 && !(found.has(undefined) && isListItem(node));
    };
    this.#noteRandom((renders[0] ?? []).filter((node) => !isSteady(node)));
    const byKind = (a: PageNode, b: PageNode): number => kindOf(a).localeCompare(kindOf(b));
    return [cached, ...renders].map((children) => children.filter(isSteady).sort(byKind));
  }

  #noteRandom(nodes: readonly PageNode[]): void {
    for (const node of nodes) this.randomLength += proseOf(node).length;
  }
}

function compareItems(cached: PageNode[], fresh: PageNode[], places: number[]): Difference | undefined {
  const [old, current] = [itemsAt(cached, places), itemsAt(fresh, places)];
  if (old.join('\n') === current.join('\n')) return undefined;
  const firstNotIn = (children: PageNode[], others: string[]): PageNode | undefined =>
    places.map((place) => children[place]).find((node) => node && !others.includes(contentOf(node)));
  return unlike(firstNotIn(cached, current), firstNotIn(fresh, old));
}

function unlike(cached: PageNode | undefined, rendered: PageNode | undefined): Difference {
  const show = (node?: PageNode): string => (node ? around(proseOf(node) || node.text || openingOf(node), 0) : ABSENT);
  return {
    cached: show(cached),
    rendered: show(rendered),
    isProse: [cached, rendered].some((node) => node && proseOf(node)),
  };
}
