import { messageOf, request } from './lib/api.js';
import { find, render } from './lib/dom.js';
import { sentence } from './lib/format.js';

const field = find('#token', HTMLInputElement);
const errorBox = find('#error', HTMLElement);

find('#sign-in', HTMLFormElement).addEventListener('submit', async (event) => {
  event.preventDefault();
  render(errorBox);
  const token = field.value.trim();
  try {
    // No header could carry it.
    if (!/^[!-~]+$/.test(token)) throw new Error('The token is not ADMIN_TOKEN, which is ASCII without spaces');
    await request('POST', 'dashboard/session', { token });
    location.reload();
  } catch (error) {
    render(errorBox, sentence(messageOf(error)));
    field.select();
  }
});
