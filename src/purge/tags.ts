import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

/** On every cacheable response. */
export const SITE_TAG = 'site';

/** Leaves room for a site's and a blog's prefix within the 256 bytes that every edge takes. */
const MAX_TAG_LENGTH = 128;
const DIGEST_LENGTH = 8;
const IN_ALPHABET = /^[a-z0-9_:-]*$/;

/**
 * Maps any name into the tag alphabet, exactly as the plugin does: ASCII letters are lowered, every other
 * UTF-8 byte outside the alphabet becomes `_` and two hex digits, and a long result ends in a digest.
 */
export function toTag(name: string): string {
  const tag = IN_ALPHABET.test(name) ? name : escapeBytes(name.replace(/[A-Z]+/g, (upper) => upper.toLowerCase()));
  if (tag.length <= MAX_TAG_LENGTH) return tag;
  const digest = bytesToHex(sha256(utf8ToBytes(tag))).slice(0, DIGEST_LENGTH);
  return `${tag.slice(0, MAX_TAG_LENGTH - DIGEST_LENGTH - 1)}-${digest}`;
}

function escapeBytes(name: string): string {
  return name.replace(/[^a-z0-9_:-]+/g, (run) => bytesToHex(utf8ToBytes(run)).replace(/../g, '_$&'));
}

/** The tag as a site that shares its cache sends it. */
export function withPrefix(prefix: string, tag: string): string {
  return prefix ? `${prefix}:${tag}` : tag;
}

/** People copy tags from response headers, where they have the site's prefix already. */
export function withoutPrefix(prefix: string, tag: string): string {
  return prefix && tag.toLowerCase().startsWith(`${prefix}:`) ? tag.slice(prefix.length + 1) : tag;
}

/** The tag as one blog of a network sends it. */
export function inBlog(blogId: number, tag: string): string {
  return `b${blogId}:${tag}`;
}
