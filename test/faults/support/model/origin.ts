// A model of WordPress: sections of pages that are made from tagged things, and an outbox that never gives up.
import { setTimeout as sleep } from 'node:timers/promises';
import { signedHeaders } from '../../../support/sidecar.ts';
import type { Random } from '../random.ts';
import type { Copy } from './cache.ts';

const TIMEOUT_MS = 1000;

export function modelOrigin(name: string, random: Random, { reportsRenders = false } = {}) {
  const url = `https://${name}.example`;
  const secret = `webhook-secret-of-${name}-0123456789abcdef`;
  const versions = new Map<string, number>();
  const outbox = new Set<Promise<void>>();

  function deliver(path: string, payload: () => object): void {
    const attempt = async () => {
      const body = JSON.stringify(payload());
      const request = { method: 'POST', body, headers: signedHeaders(path, body, { secret }) };
      const response = await fetch(random.pick(origin.sidecars).url + path, {
        ...request,
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      await response.text();
      return response.status === 202;
    };
    const delivery = (async () => {
      while (!origin.isClosed && !(await attempt().catch(() => false))) await sleep(500);
    })().then(() => void outbox.delete(delivery));
    outbox.add(delivery);
  }

  function change(source: string, purge: object): void {
    versions.set(source, (versions.get(source) ?? 0) + 1);
    origin.edits += 1;
    deliver('/api/v1/purge', () => purge);
  }

  const origin = {
    url,
    outbox,
    config: { url, secret, tag_prefix: name },
    sidecars: [] as { url: string }[],
    edits: 0,
    isClosed: false,
    pagesOf: (section: number) => ['a', 'b'].map((page) => `${url}/${section}/${page}`),
    /** Two renders of a page need not read the same things, so two nodes can hold copies with different tags. */
    render(page: string): Copy {
      const section = page.split('/')[3];
      const tags = ['site', `list:${section}`, `${random.pick(['left', 'right'])}:${section}`].map(
        (tag) => `${name}:${tag}`,
      );
      const sources = [page, `${url}/${section}`, ...tags];
      const at = Date.now();
      const report = () => ({ renders: [{ url: page, tags, duration_ms: 0, age_ms: Date.now() - at }] });
      if (reportsRenders) deliver('/api/v1/renders', report);
      return { url: page, tags, versions: new Map(sources.map((source) => [source, versions.get(source) ?? 0])) };
    },
    edit: {
      tag(section: number) {
        const tag = `${name}:${random.pick(['list', 'left', 'right'])}:${section}`;
        change(tag, { tags: [tag] });
      },
      url(section: number) {
        const page = random.pick(origin.pagesOf(section));
        change(page, { urls: [page] });
      },
      prefix: (section: number) => change(`${url}/${section}`, { prefixes: [`${url}/${section}`] }),
    },
    isStale: (copy: Copy) => [...copy.versions].some(([source, version]) => version !== (versions.get(source) ?? 0)),
  };
  return origin;
}
