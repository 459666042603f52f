// Building and updating elements. Strings only ever become text nodes or attribute values.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/** @type {(element: Element, attributes: Attributes, children: Child[]) => Element} */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...present(children));
  return element;
}

/** @param {Child[]} children */
function present(children) {
  return children.flatMap((child) => (child ? [typeof child === 'string' ? new Text(child) : child] : []));
}

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => Element} */
export const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {typeof h} */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** @param {string} name */
export const icon = (name) => svg('svg', { class: 'icon', 'aria-hidden': 'true' }, svg('use', { href: `#${name}` }));

/** @type {<Type extends Element>(selector: string, type: new () => Type) => Type} */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`The page lacks ${selector}`);
  return element;
}

/** @param {Node} node */
const identity = (node) => `${node.nodeName} ${(node instanceof Element && node.getAttribute('data-key')) || ''}`;

/**
 * Makes `parent` hold `children`, changing only what differs, so that a refresh keeps the focus, selected text and
 * open rows. Items of a list need a `data-key`.
 * @type {(parent: Element, ...children: Child[]) => void}
 */
export function render(parent, ...children) {
  const spare = [...parent.childNodes];
  const wanted = present(children).map((fresh) => {
    const index = spare.findIndex((old) => identity(old) === identity(fresh));
    const [old] = index < 0 ? [] : spare.splice(index, 1);
    if (old) update(old, fresh);
    return old ?? fresh;
  });
  for (const old of spare) old.remove();
  wanted.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

/** @type {(old: Node, fresh: Node) => void} */
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element && fresh instanceof Element)) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames())
    if (name !== 'open' && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  render(old, ...fresh.childNodes);
}

/**
 * Handles clicks on buttons that `render` may replace.
 * @type {(parent: Element, name: string, handle: (value: string) => void) => void}
 */
export function onButton(parent, name, handle) {
  parent.addEventListener('click', ({ target }) => {
    const button = target instanceof Element && target.closest(`button[name="${name}"]`);
    if (button instanceof HTMLButtonElement) handle(button.value);
  });
}
