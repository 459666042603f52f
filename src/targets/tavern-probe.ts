// Tavern answers a directory purge with an empty 200 when it knows of no object for the host. That is so for a host
// with nothing cached, and for every host if `diraware.store_path` is set. Storing an object tells the two apart.
import type { Answer, EdgeRequest } from './shared/http.ts';

/** Small files that Tavern may store. deploy/tavern/nginx.conf answers the first whatever WordPress would say. */
const PROBE_PATHS = ['/purge-sidecar-probe', '/wp-includes/images/blank.gif', '/robots.txt'];

export type DirectoryPurges = 'work' | 'do nothing' | 'unknown';

export function isEmptyAnswer({ status, body }: Answer): boolean {
  return status === 200 && !body;
}

/** Has Tavern store a file of the site, and purges that file as a directory. It leaves nothing behind. */
export async function probeDirectoryPurges(
  ask: (request: EdgeRequest) => Promise<Answer>,
  host: string,
  typeHeader: string,
): Promise<DirectoryPurges> {
  for (const path of PROBE_PATHS) {
    const purge = (type: string): Promise<Answer> =>
      ask({ method: 'PURGE', path, headers: { host, [typeHeader]: `${type},hard` } });
    // Tavern stores the answer to HEAD before it passes it on, and that to GET only afterwards.
    await ask({ method: 'HEAD', path, headers: { host } });
    const asDirectory = await purge('dir');
    if (!isEmptyAnswer(asDirectory)) return [200, 404].includes(asDirectory.status) ? 'work' : 'unknown';
    const wasStored = (await purge('file')).status === 200;
    if (wasStored) return 'do nothing';
  }
  return 'unknown';
}
