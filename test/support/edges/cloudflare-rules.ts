// As much of Cloudflare's rules language as deploy/cloudflare uses, all of it on the Free plan. Anything else throws.
export interface RuleRequest {
  url: string;
  method?: string;
  headers?: Record<string, string>;
}

const OPERATORS = {
  eq: (value, text) => value === text,
  contains: (value, text) => value.includes(text),
  wildcard: (value, text) => new RegExp(`^${text.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 'i').test(value),
};

export function matches(expression: string, { url, method = 'GET', headers = {} }: RuleRequest): boolean {
  const { host, pathname, search } = new URL(url);
  const fields = {
    'http.host': host,
    'http.cookie': headers.cookie ?? '',
    'http.request.method': method,
    'http.request.uri.path': pathname,
    'http.request.uri.query': search.slice(1),
  };
  let rest = expression
    .replace(/has_key\(http\.request\.headers, "([a-z-]+)"\)/g, (_, name) => `${name in headers}`)
    .replace(/([\w.]+) (\w+) "([^"\\]*)"/g, (_, field, operator, text) => {
      if (!(field in fields)) throw new Error(`Unknown field ${field}`);
      return `${OPERATORS[operator](fields[field], text)}`;
    });
  // The innermost brackets first.
  while (/\([^()]*\)/.test(rest)) rest = rest.replace(/\(([^()]*)\)/g, (_, inner) => `${isTrue(inner)}`);
  return isTrue(rest);
}

/** For `true` and `false` joined by `not`, `and` and `or`, which bind in that order. */
function isTrue(logic: string): boolean {
  const term = '(?:not )?(?:true|false)';
  if (!new RegExp(`^${term}(?: (?:and|or) ${term})*$`).test(logic)) throw new Error(`Cannot read ${logic}`);
  return logic.split(' or ').some((all) => all.split(' and ').every((one) => one === 'true' || one === 'not false'));
}
