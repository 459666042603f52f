/** @typedef {{post?: string, tag?: string, url?: string, q?: string}} Query */

/**
 * What someone typed or pasted, as a filter of the audit log.
 * @param {string} typed
 * @returns {Query}
 */
export function readQuery(typed) {
  const text = typed.trim();
  if (!text) return {};
  const isUrl = /^(?:https?:\/\/[^/\s]|\/(?!\/))/i.test(text);
  // The edit screen's address and the short link both name the post.
  const naming = isUrl ? /[?&](?:post|p|page_id)=([1-9]\d{0,14})(?:[&#]|$)/ : /^(?:post[:\s]*|#)?([1-9]\d{0,14})$/i;
  const post = naming.exec(text)?.[1];
  if (post) return { post };
  if (isUrl) return { url: text };
  // As text, term:1 would find term:12 too.
  return /^[\w:-]+:\d+$/.test(text) ? { tag: text } : { q: text };
}
