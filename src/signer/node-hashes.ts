import { createHmac, hash } from 'node:crypto';
import type { Hashes } from './signer.ts';

/** About twelve times as fast as the portable hashes on a large body. */
export const nodeHashes: Hashes = {
  sha256: (body) => hash('sha256', body),
  hmacSha256: (secret, message) => createHmac('sha256', secret).update(message).digest('hex'),
};
