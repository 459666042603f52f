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
  function close(node: PageNode): void {
    node.digest = digestOf(node.tag, node.attributes, ...node.children.map(({ digest }) => digest));
  }

  if (!/html|xml/i.test(contentType)) root.children.push(textNode(CODE, body));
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
  close(root);
  return root;
}

function* walk(node: PageNode): Generator<PageNode> {
  yield node;
  for (const child of node.children) yield* walk(child);
}

/** What a visitor reads in it. */
export function proseOf(node: PageNode): string {
  return [...walk(node)].flatMap(({ tag, text }) => (tag === PROSE ? text : [])).join(' ');
}

/** Where its links and images lead, without their queries, which may hold nonces. */
export function linksOf(node: PageNode): string[] {
  return [...walk(node)].flatMap(({ attributes: { href, src } }) => (href ?? src)?.replace(/[?#].*/s, '') || []);
}

/** Such as `<link rel="stylesheet" href="…">`. */
export function openingOf({ tag, attributes }: PageNode): string {
  return `<${[tag, ...Object.entries(attributes).map(([name, value]) => `${name}="${value}"`)].join(' ')}>`;
}
