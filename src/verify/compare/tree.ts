// A page as a tree, in which any two parts can be compared at a glance.
import { hash } from 'node:crypto';
import { Parser } from 'htmlparser2';

/** Elements that are nested deeper count as their ancestor's children, which bounds every recursion. */
const MAX_DEPTH = 200;
const CODE_ELEMENTS = new Set(['script', 'style']);

export const PROSE = '#prose';
export const CODE = '#code';

export interface PageNode {
  /** An element's name, or PROSE for text that visitors read, or CODE for any other. */
  tag: string;
  attributes: Record<string, string>;
  children: PageNode[];
  text: string;
  /** Of all that is in it. */
  digest: string;
}

const digestOf = (...parts: unknown[]): string => hash('sha1', JSON.stringify(parts), 'base64');

function textNode(tag: string, text: string): PageNode {
  return { tag, attributes: {}, children: [], text, digest: digestOf(tag, text) };
}

function close(node: PageNode): PageNode {
  const digests = node.children.map(({ digest }) => digest);
  return Object.assign(node, { digest: digestOf(node.tag, node.attributes, digests) });
}

/** In JSON, each key becomes an element, and so does each member of an array. */
function parseData(body: string): PageNode {
  function nodeOf(tag: string, value: unknown, depth: number): PageNode {
    const children =
      value && typeof value === 'object' && depth < MAX_DEPTH
        ? Object.entries(value).map(([key, each]) => nodeOf(Array.isArray(value) ? 'item' : key, each, depth + 1))
        : [textNode(PROSE, typeof value === 'string' ? value : JSON.stringify(value))];
    return close({ tag, attributes: {}, children, text: '', digest: '' });
  }
  try {
    return nodeOf('data', JSON.parse(body), 0);
  } catch {
    return textNode(CODE, body);
  }
}

/** Comments and the amount of white space are left out, since no visitor sees them. */
export function parsePage(body: string, contentType = ''): PageNode {
  const root: PageNode = { tag: 'page', attributes: {}, children: [], text: '', digest: '' };
  const open = [root];
  let text = '';

  const parent = (): PageNode => open[Math.min(open.length - 1, MAX_DEPTH)] as PageNode;
  function endText(): void {
    const words = text.replace(/\s+/g, ' ').trim();
    if (words) parent().children.push(textNode(CODE_ELEMENTS.has(parent().tag) ? CODE : PROSE, words));
    text = '';
  }

  if (!/html|xml/i.test(contentType)) root.children.push(parseData(body));
  else {
    const handler = {
      onopentag(tag: string, attributes: Record<string, string>): void {
        endText();
        const node = { tag, attributes, children: [], text: '', digest: '' };
        parent().children.push(node);
        open.push(node);
      },
      ontext(piece: string): void {
        text += piece;
      },
      onclosetag(): void {
        endText();
        if (open.length > 1) close(open.pop() as PageNode);
      },
    };
    new Parser(handler, { xmlMode: !/html/i.test(contentType) }).end(body);
    endText();
  }
  return close(root);
}

/** Lists what `own` finds in a node and in all below it. Each level of a page asks again, so the lists are kept. */
function gathering(own: (node: PageNode) => string | undefined): (node: PageNode) => string[] {
  const known = new WeakMap<PageNode, string[]>();
  return function gather(node): string[] {
    const found = known.get(node) ?? [own(node) || [], ...node.children.map(gather)].flat();
    known.set(node, found);
    return found;
  };
}

/** The pieces of text that a visitor reads in it. */
export const textsOf = gathering(({ tag, text }) => (tag === PROSE ? text : undefined));

/** Where its links and images lead, without their queries, which may hold nonces. */
export const linksOf = gathering(({ attributes: { href, src } }) => (href ?? src)?.replace(/[?#].*/s, ''));

export const proseOf = (node: PageNode): string => textsOf(node).join(' ');

/** Such as `<link rel="stylesheet" href="…">`. */
export function openingOf({ tag, attributes }: PageNode): string {
  return `<${[tag, ...Object.entries(attributes).map(([name, value]) => `${name}="${value}"`)].join(' ')}>`;
}
