// A stored response, and its bytes in both tiers: the head's length, the head as JSON, then the body.
import { toTag } from '../../../src/purge/tags.ts';
import { portableHashes } from '../../../src/signer/signer.ts';
import { ageSeconds, lifetimeSeconds, varyNames } from './response-rules.ts';

/** Begins every key, so that a Worker never meets an entry of another format. One of `v1` may be a personal page. */
const FORMAT = 'v2';
const LENGTH_BYTES = 4;
const NOT_STORED = /^(age|connection|content-encoding|content-length|keep-alive|transfer-encoding)$/;

export interface Head {
  status: number;
  headers: [string, string][];
  bodyBytes: number;
  tags: string[];
  /** The request headers that the response varies on, and the key that their values gave. */
  vary: string[];
  variantKey: string;
  /** When the origin fetch began, by the purge record's clock. */
  beganAt: number;
  /** When its age was zero, and when it expires, by the wall clock. */
  bornAt: number;
  expiresAt: number;
}

export interface Entry {
  head: Head;
  body: ReadableStream;
}

/** A digest, since a URL can be longer than an R2 key and a varying header can be of any length. */
export function keyOf(request: Request, vary: readonly string[] = []): string {
  const identity = JSON.stringify([request.url, ...vary.map((name) => [name, request.headers.get(name)])]);
  return `${FORMAT}/${portableHashes.sha256(new TextEncoder().encode(identity))}`;
}

export function headOf(
  request: Request,
  response: Response,
  body: Blob,
  began: { record: number; wall: number },
): Head {
  const headers = new Headers(response.headers);
  // A strong validator names the encoded bytes, and these are decoded.
  const etag = headers.get('etag');
  if (headers.has('content-encoding') && etag?.startsWith('"')) headers.set('etag', `W/${etag}`);
  const tags = `${headers.get('surrogate-key') ?? ''} ${headers.get('cache-tag') ?? ''}`.match(/[^\s,]+/g) ?? [];
  const vary = varyNames(headers);
  const bornAt = began.wall - ageSeconds(headers) * 1000;
  return {
    status: response.status,
    headers: [...headers].filter(([name]) => !NOT_STORED.test(name)),
    bodyBytes: body.size,
    tags: [...new Set(tags.map(toTag))],
    vary,
    variantKey: keyOf(request, vary),
    beganAt: began.record,
    bornAt,
    expiresAt: bornAt + lifetimeSeconds(headers) * 1000,
  };
}

export function encode(head: Head, body: Blob): Blob {
  const json = new TextEncoder().encode(JSON.stringify(head));
  const length = new DataView(new ArrayBuffer(LENGTH_BYTES));
  length.setUint32(0, json.byteLength);
  return new Blob([length.buffer, json, body]);
}

/** Reads only the head, so that a hit streams its body. */
export async function decode(stream: ReadableStream): Promise<Entry> {
  const reader = stream.getReader({ mode: 'byob' });
  const take = async (bytes: number): Promise<Uint8Array> => {
    const { value } = await reader.readAtLeast(bytes, new Uint8Array(bytes));
    if (value?.byteLength !== bytes) throw new Error('the entry is cut short');
    return value;
  };
  const length = new DataView((await take(LENGTH_BYTES)).buffer).getUint32(0);
  const head: Head = JSON.parse(new TextDecoder().decode(await take(length)));
  reader.releaseLock();
  return { head, body: stream };
}
