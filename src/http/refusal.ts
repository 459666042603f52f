import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { hasZodFastifySchemaValidationErrors } from 'fastify-type-provider-zod';
import type { z } from 'zod';
import { ReplayedNonce } from '../dispatcher/accept/recorder.ts';
import { StoreUnavailable } from '../redis/store.ts';
import { MAX_BODY_BYTES } from './limits.ts';

const RETRY_AFTER_SECONDS = 2;
const MAX_MESSAGE_LENGTH = 500;

/** A request that is turned down and has changed nothing. */
export class Refusal extends Error {
  readonly statusCode: number;
  readonly field: string | undefined;

  constructor(statusCode: number, message: string, field?: string) {
    super(message);
    this.statusCode = statusCode;
    this.field = field;
  }
}

export function badField(field: string, problem: string): Refusal {
  return new Refusal(400, `${field}: ${problem}`, field);
}

function fieldName(path: readonly PropertyKey[]): string {
  const name = path.map((part) => (/^\d+$/.test(String(part)) ? `[${String(part)}]` : `.${String(part)}`)).join('');
  return name.replace(/^\./, '') || 'body';
}

export function fromZod({ issues: [issue] }: z.ZodError, at: readonly PropertyKey[]): Refusal {
  // A union says only "Invalid input". Its first choice says what is expected.
  const message = (issue?.code === 'invalid_union' && issue.errors[0]?.[0]?.message) || issue?.message;
  return badField(fieldName([...at, ...(issue?.path ?? [])]), message ?? 'is invalid');
}

function toRefusal(error: FastifyError): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (error instanceof ReplayedNonce) return new Refusal(409, 'X-Nonce has been used before');
  if (error instanceof StoreUnavailable) return new Refusal(503, error.message);
  if (hasZodFastifySchemaValidationErrors(error)) {
    const [issue] = error.validation;
    const unknownKeys = (issue?.params.keys as string[] | undefined)?.slice(0, 1) ?? [];
    const path = [...(issue?.instancePath.split('/').filter(Boolean) ?? []), ...unknownKeys];
    return badField(fieldName(path), issue?.message ?? 'is invalid');
  }
  if (error.statusCode === 413) return new Refusal(413, `The body is larger than ${MAX_BODY_BYTES} bytes`);
  return error.statusCode && error.statusCode < 500 ? new Refusal(error.statusCode, error.message) : undefined;
}

export function handleError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const refusal = toRefusal(error);
  if (!refusal) {
    request.log.error({ err: error, route: request.routeOptions.url }, 'A request failed');
    reply.code(500).send({ error: 'Internal error; the log has the details' });
    return;
  }
  const { statusCode } = refusal;
  const body = {
    error: refusal.message.slice(0, MAX_MESSAGE_LENGTH),
    field: refusal.field?.slice(0, MAX_MESSAGE_LENGTH),
  };
  if (statusCode === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
  // Anyone can cause the others, and could fill the log with them.
  const level = request.signer && statusCode === 400 ? 'warn' : 'debug';
  request.log[level]({ route: request.routeOptions.url, statusCode }, `Refused: ${body.error}`);
  reply.code(statusCode).send(body);
}
