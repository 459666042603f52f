import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MAX_DEPTH } from './limits.ts';
import { badField } from './refusal.ts';

/** Also drops a byte-order mark. */
const utf8 = new TextDecoder('utf-8', { fatal: true });
const NO_BODY = new Uint8Array();

/** Leaves bodies as bytes, whatever their type: a signature covers the bytes, and is checked before any parsing. */
export function keepBodiesRaw(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(['application/json', '*'], { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );
}

export function rawBody(request: FastifyRequest): Uint8Array {
  return request.body instanceof Uint8Array ? request.body : NO_BODY;
}

export function parseJson(bytes: Uint8Array): unknown {
  let value: unknown;
  try {
    value = JSON.parse(utf8.decode(bytes));
  } catch (error) {
    throw badField('body', error instanceof SyntaxError ? 'is not valid JSON' : 'is not valid UTF-8');
  }
  if (isDeeperThan(value, MAX_DEPTH)) throw badField('body', `is nested more than ${MAX_DEPTH} deep`);
  return value;
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((child) => isDeeperThan(child, depth - 1));
}
