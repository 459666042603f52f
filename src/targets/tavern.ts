// The purge plugin of omalloc/tavern: files and directories, no tags.
import { z } from 'zod';
import { sender, UnsendableItem } from './shared/client.ts';
import { siteHosts } from './shared/hosts.ts';
import { type Answer, type EdgeRequest, jsonOf } from './shared/http.ts';
import { flag, headerName, oneOf } from './shared/options.ts';
import { type AnswerMeaning, blocked, DONE, failure, REJECTED } from './shared/outcomes.ts';
import { decodeBytes, splitForRequest } from './shared/paths.ts';
import { SELF_HOSTED_OPTIONS, selfHosted } from './shared/self-hosted.ts';
import { type Batch, defineTarget, type Target } from './target.ts';

/** What a header cannot carry or Go cannot parse, to which Tavern would answer 200 and purge nothing. */
const UNPARSABLE = /[^ -~\x80-\xff]|%(?![0-9a-f]{2})| $/i;

const options = z.strictObject({
  ...SELF_HOSTED_OPTIONS,
  soft: flag.default(false),
  header: headerName.default('Purge-Type'),
  /** The scheme in Tavern's keys. It is http even for an HTTPS site, unless the front proxy sends absolute URLs. */
  scheme: oneOf(['http', 'https']).default('http'),
  /** Tavern's `include_query_in_cache_key`. Unset, both spellings of a key are purged. */
  query_in_key: flag.optional(),
});

export const tavern = defineTarget({
  options,
  needsSiteUrl: true,
  create(settings, context): Target {
    const hosts = siteHosts(context);
    const { scheme, query_in_key: queryInKey } = settings;

    /** `key` is the path and query as stored, where that differs from the request's. */
    function purge(
      type: 'file' | 'dir',
      host: string,
      path: string,
      { key = path, soft = settings.soft } = {},
    ): EdgeRequest {
      // Any other spelling of hard, even with a space, is silently soft.
      const headers: EdgeRequest['headers'] = { host, [settings.header]: soft ? type : `${type},hard` };
      if (key !== path || scheme !== 'http') headers['i-x-store-url'] = `${scheme}://${host}${key}`;
      return { method: 'PURGE', path, headers };
    }

    /** With the query in the key, a page is stored as requested; without, under its decoded path alone. */
    function stored(type: 'file' | 'dir', host: string, path: string, query = ''): EdgeRequest[] {
      const asRequested = purge(type, host, path + query);
      const decoded = decodeBytes(path);
      if (queryInKey || (decoded === path && !query)) return [asRequested];
      const asDecoded = UNPARSABLE.test(decoded) ? [] : [purge(type, host, path, { key: decoded })];
      if (queryInKey === undefined) return [asRequested, ...asDecoded];
      if (asDecoded.length === 0) throw new UnsendableItem('Tavern cannot parse this URL once it is decoded');
      return asDecoded;
    }

    function requests({ kind, items }: Batch): EdgeRequest[] {
      // The last resort must not be a soft directory purge, which some settings of Tavern turn into nothing.
      if (kind === 'global') return hosts.map((host) => purge('dir', host, '/', { soft: false }));
      return items.map(splitForRequest).flatMap(({ host, path, query }) => {
        if (kind === 'urls') return stored('file', host, path, query);
        if (path === '/') return [purge('dir', host, '/')];
        // A hard directory purge is a plain string prefix: `/blog` would take `/blogger`, `/blog?` takes only queries.
        const queries = queryInKey === false ? [] : [purge('dir', host, path, { key: `${path}?`, soft: false })];
        return [...stored('dir', host, `${path}/`), ...stored('file', host, path), ...queries];
      });
    }

    return {
      ...selfHosted('tavern', settings),
      batchSizes: { urls: 1, prefixes: 1, global: 1 },
      globalIsPerHost: true,
      send: sender({ nodes: settings.url, requests, judge }),
    };
  },
});

function judge(answer: Answer, { kind }: Batch): AnswerMeaning {
  const { status, headers, body } = answer;
  if (headers['x-server'] === 'local-plugin') {
    return blocked("Tavern took the site's host for its own admin API; the site needs a host name of its own");
  }
  if (status === 200 && jsonOf(answer).message === 'success') return DONE;
  if (status === 404 && !body && headers['content-type']?.includes('json')) return { ...DONE, hint: 'Not cached' };
  if (status === 200 && !body && kind !== 'urls') {
    return { result: 'done', warning: "Tavern holds nothing for this host; if it should, check the site's URL" };
  }
  if (status === 400 && kind !== 'global') return REJECTED;
  if (status === 200 || status === 404 || status === 405) {
    return blocked('Tavern passed the purge to the origin; turn on its purge plugin, under `plugin`, not `plugins`');
  }
  return failure(answer, "Tavern refused the purge; add this machine's exact IPv4 address to allow_hosts");
}
