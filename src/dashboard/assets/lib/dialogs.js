import { find } from './dom.js';

const TOAST_MS = 5000;
const dialog = find('#confirm', HTMLDialogElement);
const yes = find('#confirm-yes', HTMLButtonElement);
let toastTimer = 0;

// The second click of a double click on the button that asked may land here.
yes.addEventListener('click', ({ detail }) => detail < 2 && dialog.close('yes'));
find('#confirm-no', HTMLButtonElement).addEventListener('click', () => dialog.close());

/**
 * The focus starts on Cancel, so a second Enter confirms nothing.
 * @type {(question: string, consequence: string, action: string) => Promise<boolean>}
 */
export function confirmed(question, consequence, action) {
  find('#question', HTMLElement).textContent = question;
  find('#consequence', HTMLElement).textContent = consequence;
  yes.textContent = action;
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes'), { once: true });
  });
}

/** @param {string} message */
export function toast(message) {
  const element = find('#toast', HTMLElement);
  element.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => element.replaceChildren(), TOAST_MS);
}
