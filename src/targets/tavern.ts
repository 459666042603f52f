// The purge plugin of omalloc/tavern: files and directories, no tags.
import { z } from 'zod';
import { splitList } from '../parsers.ts';
import { type Asked, sender, UnsendableItem } from './shared/client.ts';
import { siteHosts } from './shared/hosts.ts';
import { type Answer, type EdgeRequest, jsonOf } from './shared/http.ts';
import { flag, headerName, oneOf } from './shared/options.ts';
import { type AnswerMeaning, blocked, DONE, failure, REJECTED } from './shared/outcomes.ts';
import { decodeBytes, splitForRequest } from './shared/paths.ts';
import { SELF_HOSTED_OPTIONS, selfHosted } from './shared/self-hosted.ts';
import { type Batch, defineTarget, type Target } from './target.ts';
import { isEmptyAnswer, probeDirectoryPurges } from './tavern-probe.ts';

/** What a header cannot carry or Go cannot parse, to which Tavern would answer 200 and purge nothing. */
const UNPARSABLE = /[^ -~\x80-\xff]|%(?![0-9a-f]{2})| $/i;

const NOT_CACHED: AnswerMeaning = { result: 'done', hint: 'Not cached' };
const DIRECTORY_PURGES_DO_NOTHING =
  "Tavern purges no directories, though it holds the site's files; set storage.diraware as in deploy/tavern/config.yaml, without store_path, and restart it";
const DIRECTORY_PURGES_UNKNOWN =
  'Tavern may have purged nothing, and stored no file to find that out with; check that it reaches WordPress, and that storage.diraware has no store_path. This is sent again until it holds something of the site';

const options = z.strictObject({
  ...SELF_HOSTED_OPTIONS,
  soft: flag.default(false),
  header: headerName.default('Purge-Type'),
  /** The scheme in Tavern's keys. It is http even for an HTTPS site, unless the front proxy sends absolute URLs. */
  scheme: oneOf(['http', 'https']).default('http'),
  /** Tavern's `include_query_in_cache_key`. Unset, both spellings of a key are purged. */
  query_in_key: flag.optional(),
  /** The headers that the site's answers name in `Vary`, spelt as they are there, or `none`. */
  vary: z.preprocess(splitList, z.array(headerName)).default(['Accept-Encoding']),
});

export const tavern = defineTarget({
  options,
  needsSiteUrl: true,
  create(settings, context): Target {
    const hosts = siteHosts(context);
    const [ownHost = ''] = hosts;
    const { scheme, query_in_key: queryInKey } = settings;
    const varied = settings.vary.filter((name) => name !== 'none');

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

    /** A variant's key is the page's, followed by `Name=value`. A file purge misses those with a comma in the value. */
    function withVariants(type: 'file' | 'dir', host: string, path: string, key = path): EdgeRequest[] {
      const variants = (type === 'file' ? varied : []).map((name) =>
        purge('dir', host, `${path}${name}=`, { key: `${key}${name}=`, soft: false }),
      );
      return [purge(type, host, path, { key }), ...variants];
    }

    /** With the query in the key, a page is stored as requested; without, under its decoded path alone. */
    function stored(type: 'file' | 'dir', host: string, path: string, query = ''): EdgeRequest[] {
      const asRequested = withVariants(type, host, path + query);
      const decoded = decodeBytes(path);
      if (queryInKey || (decoded === path && !query)) return asRequested;
      const asDecoded = UNPARSABLE.test(decoded) ? [] : withVariants(type, host, path, decoded);
      if (queryInKey === undefined) return [...asRequested, ...asDecoded];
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

    async function judge(answer: Answer, batch: Batch, { request, ask }: Asked): Promise<AnswerMeaning> {
      const isDirectory = request.headers[settings.header]?.startsWith('dir');
      if (!isDirectory || !isEmptyAnswer(answer)) return meaningOf(answer, batch);

      // The site's own host speaks for the node, since an alias that only redirects never has anything stored.
      const directoryPurges = await probeDirectoryPurges(ask, ownHost, settings.header);
      if (directoryPurges === 'do nothing') return blocked(DIRECTORY_PURGES_DO_NOTHING);
      if (directoryPurges === 'unknown') return { result: 'retry', hint: DIRECTORY_PURGES_UNKNOWN };

      // A Tavern that has just started may not have read its index at the first asking.
      const again = await ask(request);
      if (!isEmptyAnswer(again)) return meaningOf(again, batch);
      if (batch.kind === 'urls') return NOT_CACHED;
      return {
        result: 'done',
        warning: `Tavern holds nothing for ${request.headers.host}; if it should, check the site's URL`,
      };
    }

    return {
      ...selfHosted('tavern', settings),
      batchSizes: { urls: 1, prefixes: 1, global: 1 },
      globalIsPerHost: true,
      send: sender({ nodes: settings.url, requests, judge }),
    };
  },
});

function meaningOf(answer: Answer, { kind }: Batch): AnswerMeaning {
  const { status, headers, body } = answer;
  if (headers['x-server'] === 'local-plugin') {
    return blocked("Tavern took the site's host for its own admin API; the site needs a host name of its own");
  }
  if (status === 200 && jsonOf(answer).message === 'success') return DONE;
  if (status === 404 && !body && headers['content-type']?.includes('json')) return NOT_CACHED;
  if (status === 400 && kind !== 'global') return REJECTED;
  if (status === 200 || status === 404 || status === 405) {
    return blocked('Tavern passed the purge to the origin; turn on its purge plugin, under `plugin`, not `plugins`');
  }
  return failure(answer, "Tavern refused the purge; add this machine's exact IPv4 address to allow_hosts");
}
