// How WordPress itself fares, which only the sidecar's record of its reports can tell.
import type { StatusAnswer } from '../../http/schemas/status.ts';
import { duration } from '../../words.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export function* checkReports({ now, sites, problems }: StatusAnswer): Generator<Finding> {
  // Each target is tried with a purge of its own.
  for (const { code, level, headline, detail, advice } of problems.filter(({ target }) => target === null)) {
    const check = code === 'page-cache' ? code : 'wordpress';
    yield (level === 'error' ? fail : warn)(check, `${headline}. ${detail}`, advice);
  }
  for (const { name, last_heard_at, refused_since } of sites) {
    if (!last_heard_at || refused_since > 0) continue;
    yield ok(
      'wordpress',
      `Site ${name} was last heard from ${duration(Date.parse(now) - Date.parse(last_heard_at))} ago`,
    );
  }
}
