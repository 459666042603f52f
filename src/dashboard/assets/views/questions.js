// The owner's three questions. Each has a panel, and the address says which is open.
import { find } from '../lib/dom.js';

const links = [...find('#questions', HTMLElement).querySelectorAll('a')];

/** @param {() => void} onChange */
export function handleQuestions(onChange) {
  function open() {
    const chosen = links.find(({ hash }) => hash === location.hash) ?? links[0];
    for (const link of links) {
      link.ariaCurrent = link === chosen ? 'page' : null;
      find(`[data-question="${link.hash}"]`, HTMLElement).hidden = link !== chosen;
    }
  }
  window.addEventListener('hashchange', () => {
    open();
    onChange();
  });
  open();
}
