// nginx with ngx_cache_purge: one exact URL a request, with no tags and no wildcards.
import { z } from 'zod';
import { sender } from './shared/client.ts';
import type { Answer, EdgeRequest } from './shared/http.ts';
import { method, purgePath } from './shared/options.ts';
import { type AnswerMeaning, blocked, DONE, failure, REJECTED } from './shared/outcomes.ts';
import { pathUnder, splitForRequest } from './shared/paths.ts';
import { CHECK_ADDRESS_LIST, SELF_HOSTED_OPTIONS, selfHosted } from './shared/self-hosted.ts';
import { type Batch, defineTarget, type Target } from './target.ts';

/** The module's page, that of the nginx-modules fork from 3.0 on, or the JSON, XML or text that the fork can send. */
const PURGED =
  /Successful purge|<h1>Cache Purge<\/h1>.*<p>Status: purged<\/p>|^\s*(?:\{\s*"Key"|<\?xml[^>]*>\s*<status>\s*<Key>|Key:)/;
/** nginx's built-in error page, as against a 404 from WordPress that a server with no purge rule relays. */
const OWN_404 = /^(?:<html>\s*<head><title>404 Not Found<\/title>|$)/;
const NO_RULE = 'nginx has no purge rule for this URL, so nothing was purged; see deploy/nginx';
const CRASH = "If this goes on: Debian 12's nginx crashes on a same-location proxy_cache_purge; use a separate one";

const options = z.strictObject({
  ...SELF_HOSTED_OPTIONS,
  method: method.optional(),
  /** The separate location, such as `/purge`. Unset for purges on the page's own location. */
  purge_path: purgePath.optional(),
});

export const nginx = defineTarget({
  options,
  create(settings): Target {
    // The usual separate location has $request_method in its key, and would answer PURGE with "not cached".
    const { purge_path: location, method = location ? 'GET' : 'PURGE' } = settings;

    function requestsFor(url: string): EdgeRequest[] {
      const { host, path, query } = splitForRequest(url);
      // A separate location usually captures the decoded path. If the key is $request_uri, it takes two encodings.
      const paths = location ? new Set([path, path.replaceAll('%', '%25')]) : [path];
      return [...paths].map((spelling) => ({
        method,
        path: pathUnder(location ?? '', spelling) + query,
        headers: { host },
      }));
    }

    return {
      ...selfHosted('nginx', settings),
      batchSizes: { urls: 1 },
      send: sender({
        nodes: settings.url,
        requests: ({ items }) => items.flatMap(requestsFor),
        judge,
        resetHint: location ? undefined : CRASH,
      }),
    };
  },
});

function judge(answer: Answer, { items }: Batch): AnswerMeaning {
  const { status, body } = answer;
  // The fork answers 202 to a purge that it has queued, and 412 for a page that it does not hold.
  if (status === 202) return DONE;
  if (status === 200 && PURGED.test(body)) return { result: 'done', objects: 1 };
  if ((status === 404 && OWN_404.test(body)) || status === 412)
    return { result: 'done', objects: 0, hint: 'Not cached' };
  if (status === 400) return /HTTPS port|SSL/.test(body) ? blocked('This port of nginx needs TLS') : REJECTED;
  if (status === 405 && items.every((url) => /\.\w+$/.test(splitForRequest(url).path))) {
    return { result: 'rejected', hint: 'No purge rule covers this file; nginx may be serving it from disk, uncached' };
  }
  if (status === 404) return blocked(`${NO_RULE}. If it has one, exempt it from error_page 404`);
  return status === 200 || status === 405 ? blocked(NO_RULE) : failure(answer, CHECK_ADDRESS_LIST);
}
