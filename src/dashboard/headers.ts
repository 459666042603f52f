const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "connect-src 'self'",
  "img-src 'self'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

function headersWith(...directives: string[]): Record<string, string> {
  return {
    'content-security-policy': [...POLICY, ...directives].join('; '),
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-resource-policy': 'same-origin',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
    'x-robots-tag': 'noindex',
  };
}

/** With Trusted Types and no policy, the browser refuses to parse any string as markup. */
export const PAGE_HEADERS = headersWith(
  "style-src 'self'",
  "base-uri 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
);

/** Bull Board has a `<base>` and inline styles. */
export const BULL_BOARD_HEADERS = headersWith("style-src 'self' 'unsafe-inline'", "base-uri 'self'");
