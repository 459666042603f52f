import { hash } from 'node:crypto';
import type { Hashes } from './signer.ts';

const BLOCK_BYTES = 64;

/** Secrets come from the settings, so there are few. */
const paddedKeys = new Map<string, { inner: Buffer; outer: Buffer }>();

function paddedKey(secret: string): { inner: Buffer; outer: Buffer } {
  let padded = paddedKeys.get(secret);
  if (!padded) {
    const bytes = Buffer.from(secret);
    const key = Buffer.concat([bytes.length > BLOCK_BYTES ? hash('sha256', bytes, 'buffer') : bytes], BLOCK_BYTES);
    const pad = (mask: number): Buffer => Buffer.from(key.map((byte) => byte ^ mask));
    padded = { inner: pad(0x36), outer: pad(0x5c) };
    paddedKeys.set(secret, padded);
  }
  return padded;
}

/** About twelve times as fast as the portable hashes on a large body. */
export const nodeHashes: Hashes = {
  sha256: (body) => hash('sha256', body),
  // RFC 2104, spelled out: the native object that createHmac makes for each call was the costliest step of a webhook.
  hmacSha256(secret, message) {
    const { inner, outer } = paddedKey(secret);
    const digest = hash('sha256', Buffer.concat([inner, Buffer.from(message)]), 'hex');
    return hash('sha256', Buffer.concat([outer, Buffer.from(digest, 'hex')]));
  },
};
