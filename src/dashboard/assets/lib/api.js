// Requests to the sidecar. Paths are relative, so that they hold under a proxy's sub-path.

const TIMEOUT_MS = 15_000;
const csrfToken = document.querySelector('meta[name="csrf-token"]')?.getAttribute('content') ?? '';
/** False when a Bearer header, from a proxy for instance, let the page in. */
export const hasSession = csrfToken !== '';

/** The sidecar itself turned the request down. Any other error means that it was not reached. */
export class Refused extends Error {
  /** @param {number} status @param {{error: string, field?: string}} body */
  constructor(status, { error, field }) {
    super(error);
    this.status = status;
    this.field = field;
  }
}

/** @type {<Answer>(method: string, path: string, options?: {body?: object, token?: string}) => Promise<Answer>} */
export async function request(method, path, { body, token } = {}) {
  const response = await fetch(path, {
    method,
    headers: {
      ...(token ? { authorization: `Bearer ${token}` } : { 'x-csrf-token': csrfToken }),
      ...(body && { 'content-type': 'application/json' }),
    },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  // The same address now serves the sign-in page.
  if (response?.status === 401 && hasSession) location.reload();
  const answer = response?.status === 204 ? {} : await response?.json().catch(() => undefined);
  if (response?.ok && answer) return answer;
  if (response && typeof answer?.error === 'string') throw new Refused(response.status, answer);
  throw new Error(response ? `A proxy answered ${response.status} in its place` : 'The sidecar did not answer');
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
