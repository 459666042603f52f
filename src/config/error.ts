/** Bad settings, one a line. Each line names its setting and never holds a secret. */
export class ConfigError extends Error {
  constructor(...problems: string[]) {
    super(problems.join('\n'));
  }
}
