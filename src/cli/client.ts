// The running sidecar's admin API.
import { resolve } from 'node:path';
import { readSettings } from '../config/schema/settings.ts';
import { Environment } from '../config/sources/environment.ts';
import { request } from '../pages/request.ts';
import { normalisePrefix } from '../purge/urls.ts';
import { UsageError, urlArgument } from './command.ts';
import { existingSecrets, localUrl } from './settings.ts';

export const CLIENT_OPTIONS = { sidecar: { type: 'string' }, json: { type: 'boolean' } } as const;

export const CLIENT_HELP = `  --sidecar URL    The sidecar's address; by default PURGE_SIDECAR_URL, or else HOST and PORT
  --json           Print JSON`;

/** A 400. `field` names what the sidecar refused, such as `urls[3]`. */
export class Refused extends UsageError {
  field?: string;
}

export class Client {
  readonly url: string;
  readonly #token: string;

  /** Needs only the address and the token, so it works where the edges' secrets are not set. */
  constructor(address: string | undefined) {
    const environment = new Environment({ env: process.env, cwd: process.cwd() });
    const { HOST, PORT, ADMIN_TOKEN, DATA_DIR } = readSettings(environment);
    const given = address ?? environment.get('PURGE_SIDECAR_URL');
    this.url = given
      ? urlArgument(address ? '--sidecar' : 'PURGE_SIDECAR_URL', given, normalisePrefix)
      : localUrl(HOST, PORT);
    this.#token = ADMIN_TOKEN ?? existingSecrets(resolve(DATA_DIR)).admin_token;
  }

  /** A GET, or a POST when there is a payload. */
  async call<Answer>(path: string, payload?: object): Promise<Answer> {
    const headers = { authorization: `Bearer ${this.#token}`, 'content-type': 'application/json' };
    const { status, body } = await request(this.url + path, {
      headers,
      body: payload && JSON.stringify(payload),
    }).catch((error: Error) => {
      throw new Error(`${error.message}. Is the sidecar running there? If it is elsewhere, pass --sidecar URL.`);
    });
    const answer = parseObject(body);
    if (answer && status < 300) return answer as Answer;
    if (typeof answer?.error !== 'string')
      throw new Error(`${this.url} answered ${status}, and not as the sidecar does.`);
    if (status === 400) throw Object.assign(new Refused(answer.error), { field: answer.field });
    if (status === 401) throw new Error("The sidecar refused the token. Set ADMIN_TOKEN to the sidecar's own.");
    throw new Error(`The sidecar answered ${status}: ${answer.error}`);
  }
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
