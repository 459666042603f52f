// Varnish has no purge API: the VCL defines one. The two Varnish targets differ only in how they send tags.
import type { PurgeKind } from '../../purge/purge.ts';
import type { Batch, Target, TargetContext } from '../target.ts';
import { sender, UnsendableItem } from './client.ts';
import { siteHosts } from './hosts.ts';
import type { Answer, EdgeRequest } from './http.ts';
import { flag, method } from './options.ts';
import { type AnswerMeaning, blocked, DONE, failure, REJECTED } from './outcomes.ts';
import { CHECK_ADDRESS_LIST, requestFor, SELF_HOSTED_OPTIONS, selfHosted } from './self-hosted.ts';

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
  /** Where the VCL takes tags in the path, so that no URL under it can be purged. */
  tagPath?: string;
  urlHeaders?: Record<string, string>;
}

export function varnishTarget(
  settings: { url: URL[]; gap_ms: number; settle_ms: number; method: string; bans: boolean },
  context: TargetContext,
  dialect: Dialect,
): Target {
  const hosts = siteHosts(context);
  const [host] = hosts;

  function urlRequest(url: string): EdgeRequest {
    const request = requestFor(url, settings.method, dialect.urlHeaders);
    if (dialect.tagPath && request.path.startsWith(`${dialect.tagPath}/`)) {
      throw new UnsendableItem(`Varnish would read a URL under ${dialect.tagPath} as a tag`);
    }
    return request;
  }

  function requests({ kind, items }: Batch): EdgeRequest[] {
    if (kind === 'global') return hosts.map((each) => requestFor(`http://${each}/`, 'BAN'));
    if (kind === 'prefixes') return items.map((prefix) => requestFor(prefix, 'BAN'));
    if (kind === 'urls') return items.map(urlRequest);
    return dialect
      .tagRequests(items)
      .map(({ path, headers }) => ({ method: settings.method, path, headers: { ...(host && { host }), ...headers } }));
  }

  return {
    ...selfHosted(dialect.type, settings),
    batchSizes: {
      tags: dialect.tagsPerBatch,
      urls: 1,
      ...(settings.bans && { prefixes: 1, ...(host && { global: 1 }) }),
    },
    globalIsPerHost: true,
    send: sender({ nodes: settings.url, requests, judge }),
  };
}

function judge(answer: Answer, { kind }: Batch): AnswerMeaning {
  const noRule = blocked(`The VCL has no rule for this purge (${kind}), so it was not done; see deploy/varnish`);
  if (answer.status === 200) {
    if (!CONFIRMATIONS[kind].test(answer.reason)) return noRule;
    const objects = /(\d+) objects?/i.exec(answer.reason)?.[1];
    return objects ? { result: 'done', objects: Number(objects) } : DONE;
  }
  if (answer.status === 400) {
    // An origin may answer 400 to a method that it does not know. Varnish's own 400 has no headers.
    const fromVarnish = Object.keys(answer.headers).length === 0 || answer.reason.startsWith('Cannot ban');
    return kind === 'urls' || (fromVarnish && kind !== 'global') ? REJECTED : noRule;
  }
  if (answer.status === 405) return blocked(`${CHECK_ADDRESS_LIST}, and check that the VCL has a purge rule`);
  return failure(answer, CHECK_ADDRESS_LIST);
}
