// A load generator that leaves the processor to the server: requests are signed beforehand and sent over bare sockets.
import { connect } from 'node:net';
import { signedHeaders } from '../test/support/sidecar.ts';

const PATH = '/api/v1/events';
const CONNECTIONS = 64;

export function signedWebhook(events: readonly object[]): Buffer {
  const body = JSON.stringify({ events });
  const headers = { host: 'localhost', 'content-length': Buffer.byteLength(body), ...signedHeaders(PATH, body) };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`POST ${PATH} HTTP/1.1\r\n${lines.join('')}\r\n${body}`);
}

export function postEvents(firstId: number, count: number): object[] {
  return Array.from({ length: count }, (_, index) => ({ type: 'post', id: firstId + index }));
}

/** Sends each request once, one at a time on each connection. Returns requests a second; fails on any answer but 202. */
export async function sendAll(
  url: string,
  requests: Iterable<Buffer>,
  connections: number = CONNECTIONS,
): Promise<number> {
  const queue = requests[Symbol.iterator]();
  const began = performance.now();
  let answered = 0;

  const client = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const socket = connect({ host: '127.0.0.1', port: Number(new URL(url).port), noDelay: true });
      let answer = '';
      const sendNext = (): void => {
        const { done, value } = queue.next();
        if (done) socket.end(resolve);
        else socket.write(value);
      };
      socket.setTimeout(30_000, () => socket.destroy(new Error('No answer in 30 s')));
      socket.on('error', reject).on('connect', sendNext);
      socket.on('data', (chunk) => {
        answer += chunk.toString('latin1');
        // Every server here answers with one flat JSON object.
        if (!answer.endsWith('}')) return;
        if (!answer.startsWith('HTTP/1.1 202')) return socket.destroy(new Error(answer));
        answered += 1;
        answer = '';
        sendNext();
      });
    });

  await Promise.all(Array.from({ length: connections }, client));
  return (answered * 1000) / (performance.now() - began);
}
