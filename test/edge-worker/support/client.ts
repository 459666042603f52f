import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { sign } from '../../../src/signer/signer.ts';
import { EDGE_SECRET, EDGE_ZONE_ID } from '../../support/receiver.ts';
import { signedHeaders } from '../../support/sidecar.ts';

export const PURGE_PATH = '/api/v1/purge';
export const purgeBody = (fields) => ({ zone_id: EDGE_ZONE_ID, idempotency_key: `purge-${randomUUID()}`, ...fields });

/** Uses node:http, which sends the host, path and headers as given. */
export function edgeClient(port: number | string, always = {}) {
  async function send(method, url, headers = {}, body = undefined) {
    const [, host, path] = /^(?:http:\/\/([^/]+))?(.*)$/.exec(url);
    const response = await new Promise((resolve, reject) => {
      const all = { host: host ?? 'example.com', ...always, ...headers };
      request({ host: '127.0.0.1', port, method, path, headers: all, agent: false }, resolve)
        .on('error', reject)
        .end(body);
    });
    const bytes = await buffer(response);
    return {
      status: response.statusCode,
      headers: response.headers,
      cache: response.headers['x-cache'],
      detail: response.headers['x-cache-detail'],
      bytes,
      text: `${bytes}`,
      json:
        response.headers['content-type'] === 'application/json' && bytes.length ? JSON.parse(`${bytes}`) : undefined,
    };
  }

  function post(payload, signing = {}) {
    const body = typeof payload === 'string' ? payload : JSON.stringify(payload);
    return send('POST', PURGE_PATH, signedHeaders(PURGE_PATH, body, { secret: EDGE_SECRET, ...signing }), body);
  }

  return {
    send,
    post,
    get: (url, headers = {}) => send('GET', url, headers),
    async purge(fields) {
      const answer = await post(purgeBody(fields));
      if (answer.status !== 202) throw new Error(`The purge got ${answer.status}: ${answer.text}`);
      return answer.json;
    },
    confirm(id, signing = {}) {
      const path = `${PURGE_PATH}/${id}`;
      return send('GET', path, sign({ method: 'GET', path, body: new Uint8Array() }, EDGE_SECRET, signing));
    },
  };
}
