import { ADMIN_TOKEN } from './sidecar.ts';

export const bearer = (token = ADMIN_TOKEN) => ({ authorization: `Bearer ${token}` });

/** Signs in as the dashboard does, and returns the headers that its requests then carry. */
export async function signIn(url: string, headers = {}) {
  const response = await fetch(`${url}/dashboard/session`, { method: 'POST', headers: { ...bearer(), ...headers } });
  const cookie = `${response.headers.get('set-cookie')}`.split(';')[0];
  const page = await (await fetch(`${url}/dashboard`, { headers: { cookie, ...headers } })).text();
  return { cookie, 'x-csrf-token': `${/name="csrf-token" content="([^"]+)"/.exec(page)?.[1]}` };
}
