// Varnish has no purge API: the VCL defines one. The two Varnish targets differ only in how they send tags.
import type { PurgeKind } from '../../purge/purge.ts';
import type { Batch, Target, TargetContext } from '../target.ts';
import { sender } from './client.ts';
import type { Answer, EdgeRequest } from './http.ts';
import { flag, method } from './options.ts';
import { blocked, DONE, failure, REJECTED, type Verdict } from './outcomes.ts';
import { CHECK_ADDRESS_LIST, requestFor, SELF_HOSTED_OPTIONS, selfHosted, siteHosts } from './self-hosted.ts';

export const VARNISH_OPTIONS = {
  ...SELF_HOSTED_OPTIONS,
  method: method.default('PURGE'),
  /** Purge prefixes and whole hosts, which takes the BAN rule of deploy/varnish/wordpress.vcl. */
  bans: flag.default(false),
};

/** A 200 alone proves nothing, since a VCL without the rule relays the origin's answer. The reason phrase does. */
const CONFIRMATIONS: Record<PurgeKind, RegExp> = {
  tags: /^(?:Invalidated \d+ objects?|Ban added)/i,
  urls: /^Purged/i,
  prefixes: /^Prefix banned$/,
  global: /^Prefix banned$/,
};

interface Dialect {
  type: string;
  tagsPerBatch: number;
  tagRequests(tags: readonly string[]): Pick<EdgeRequest, 'path' | 'headers'>[];
  urlHeaders?: Record<string, string>;
}

export function varnishTarget(
  settings: { url: URL[]; gap_ms: number; method: string; bans: boolean },
  context: TargetContext,
  dialect: Dialect,
): Target {
  const { hosts, complete } = siteHosts(context);
  const [host] = hosts;

  function requests({ kind, items }: Batch): EdgeRequest[] {
    if (kind === 'global') return hosts.map((each) => requestFor(`http://${each}/`, 'BAN'));
    if (kind === 'prefixes') return items.map((prefix) => requestFor(prefix, 'BAN'));
    if (kind === 'urls') return items.map((url) => requestFor(url, settings.method, dialect.urlHeaders));
    return dialect
      .tagRequests(items)
      .map(({ path, headers }) => ({ method: settings.method, path, headers: { ...(host && { host }), ...headers } }));
  }

  return {
    ...selfHosted(dialect.type, settings),
    batchSizes: {
      tags: dialect.tagsPerBatch,
      urls: 1,
      ...(settings.bans && { prefixes: 1, ...(complete && { global: 1 }) }),
    },
    globalIsPerHost: true,
    send: sender({ nodes: settings.url, requests, judge }),
  };
}

function judge(answer: Answer, { kind }: Batch): Verdict {
  if (answer.status === 200) {
    if (CONFIRMATIONS[kind].test(answer.reason)) return DONE;
    return blocked(
      `The VCL has no rule that purges ${kind === 'global' ? 'a host' : kind} this way; see deploy/varnish`,
    );
  }
  if (answer.status === 400 && kind !== 'global') return REJECTED;
  if (answer.status === 405) return blocked(`${CHECK_ADDRESS_LIST}, and check that the VCL has a purge rule`);
  return failure(answer, CHECK_ADDRESS_LIST);
}
