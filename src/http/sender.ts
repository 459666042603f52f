import type { FastifyRequest } from 'fastify';

/** `doctor` tries the secret itself, which says nothing of how WordPress fares. */
export const PROBE_AGENT = 'purge-sidecar-doctor';

/**
 * What tells one sender of signed requests from another; undefined for a probe. The plugin's X-Sender is derived from
 * WordPress's salts, so no stranger knows it. Others are known by their address and program, without its version.
 */
export function senderOf({ headers, ip }: FastifyRequest): string | undefined {
  const { 'x-sender': id, 'user-agent': agent = '' } = headers;
  if (agent === PROBE_AGENT) return undefined;
  return id ? `id ${id.slice(0, 64)}` : `at ${ip} ${agent.slice(0, 200).replace(/\/[^;\s]*/, '')}`;
}
