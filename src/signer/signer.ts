// Signs and verifies requests of the signed API. Runs on Node and in a Worker.
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';

/** How far a request's timestamp may be from the receiver's clock, either way. */
export const CLOCK_TOLERANCE_SECONDS = 300;

/** Both return lowercase hex. A runtime with faster hashes than the portable ones can bring its own. */
export interface Hashes {
  sha256(body: Uint8Array): string;
  hmacSha256(secret: string, message: string): string;
}

export const portableHashes: Hashes = {
  sha256: (body) => bytesToHex(sha256(body)),
  hmacSha256: (secret, message) => bytesToHex(hmac(sha256, utf8ToBytes(secret), utf8ToBytes(message))),
};

export interface SignedContent {
  method: string;
  path: string;
  body: Uint8Array;
}

export type SignatureHeaders = Record<'x-timestamp' | 'x-nonce' | 'x-signature', string>;

export interface SigningOptions {
  timestamp?: string;
  nonce?: string;
  hashes?: Hashes;
}

/** `secretIndex` says which of the secrets signed it. The caller still has to refuse a nonce that it has seen. */
export type Verification =
  { valid: true; secretIndex: number; nonce: string } | { valid: false; reason: string; isWellFormed?: boolean };

function canonical({ method, path, body }: SignedContent, timestamp: string, nonce: string, hashes: Hashes): string {
  return `${method.toUpperCase()}\n${path}\n${timestamp}\n${nonce}\n${hashes.sha256(body)}`;
}

export function sign(content: SignedContent, secret: string, options: SigningOptions = {}): SignatureHeaders {
  const {
    timestamp = `${Math.floor(Date.now() / 1000)}`,
    nonce = bytesToHex(randomBytes(16)),
    hashes = portableHashes,
  } = options;
  const signature = hashes.hmacSha256(secret, canonical(content, timestamp, nonce, hashes));
  return { 'x-timestamp': timestamp, 'x-nonce': nonce, 'x-signature': signature };
}

export function verify(
  content: SignedContent,
  headers: Partial<Record<keyof SignatureHeaders, unknown>>,
  secrets: readonly string[],
  { nowMs = Date.now(), hashes = portableHashes }: { nowMs?: number; hashes?: Hashes } = {},
): Verification {
  const { 'x-timestamp': timestamp, 'x-nonce': nonce, 'x-signature': signature } = headers;
  if (!matches(signature, /^[0-9a-f]{64}$/)) return refuse('X-Signature must be 64 lowercase hex characters');
  if (!matches(timestamp, /^\d{1,12}$/)) return refuse('X-Timestamp must be Unix time in seconds');
  if (!matches(nonce, /^[0-9a-fA-F]{32}$/)) return refuse('X-Nonce must be 32 hex characters');

  const message = canonical(content, timestamp, nonce, hashes);
  const secretIndex = secrets.findIndex((secret) => equalInConstantTime(hashes.hmacSha256(secret, message), signature));
  if (secretIndex < 0)
    return { valid: false, reason: 'X-Signature does not match; check the secret', isWellFormed: true };

  const skew = Math.abs(Math.floor(nowMs / 1000) - Number(timestamp));
  if (skew > CLOCK_TOLERANCE_SECONDS) {
    const reason = `X-Timestamp is ${skew} s from the receiver's clock, and at most ${CLOCK_TOLERANCE_SECONDS} s is allowed`;
    return { valid: false, reason, isWellFormed: true };
  }
  return { valid: true, secretIndex, nonce };
}

function matches(value: unknown, pattern: RegExp): value is string {
  return typeof value === 'string' && pattern.test(value);
}

function refuse(reason: string): Verification {
  return { valid: false, reason };
}

function equalInConstantTime(expected: string, given: string): boolean {
  let difference = expected.length ^ given.length;
  for (let index = 0; index < expected.length; index++) {
    difference |= expected.charCodeAt(index) ^ given.charCodeAt(index);
  }
  return difference === 0;
}
