// A model of a cache. A copy remembers the version of each thing that it was made from, and is stale once one differs.

export interface Copy {
  url: string;
  tags: string[];
  versions: Map<string, number>;
}

interface Purge {
  tags?: string[];
  urls?: string[];
  prefixes?: string[];
  global?: boolean;
}

export class ModelCache {
  readonly copies = new Map<string, Copy>();
  readonly #behind: (url: string) => Copy;

  constructor(behind: (url: string) => Copy) {
    this.#behind = behind;
  }

  get(url: string): Copy {
    if (!this.copies.has(url)) this.copies.set(url, this.#behind(url));
    return this.copies.get(url);
  }

  /** Returns the URLs that it evicted. */
  purge({ tags = [], urls = [], prefixes = [], global }: Purge): string[] {
    const covers = (copy: Copy) =>
      global ||
      urls.includes(copy.url) ||
      copy.tags.some((tag) => tags.includes(tag)) ||
      prefixes.some((prefix) => copy.url.startsWith(`${prefix}/`));
    const evicted = [...this.copies.values()].filter(covers).map(({ url }) => url);
    for (const url of evicted) this.copies.delete(url);
    return evicted;
  }
}
