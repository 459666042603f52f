// YAML into plain data, keeping the line of every key.
import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLError } from 'yaml';
import { ConfigError } from '../error.ts';
import type { Environment } from './environment.ts';
import type { Locate, Path } from './locate.ts';

const MAX_DEPTH = 16;
/** Counted after aliases are followed, so that a few lines cannot expand without end. */
const MAX_VALUES = 200_000;
const REFERENCE = /\$\$\{|\$\{([^}]*)(\}?)/g;

/**
 * Every scalar stays text, so that an id such as `0123` or `1e5` keeps its spelling. Keys are read in lower
 * case. `${NAME}` is replaced after parsing, so no variable can change the file's structure.
 */
export function parseYaml(text: string, file: string, environment: Environment): { data: unknown; locate: Locate } {
  for (const [, name = ''] of text.matchAll(/\$\{\s*(\w+)/g)) environment.referenced.add(name).add(name.toUpperCase());
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, prettyErrors: false, uniqueKeys: false });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const line = lineAt(fault.pos[0]);
    throw new ConfigError(`${file} line ${line}: is not valid YAML: ${hint(fault, text.split('\n')[line - 1] ?? '')}`);
  }

  const lines = new Map<string, number>();
  const keyOf = (path: Path): string => path.join('.').toLowerCase();
  const locate: Locate = (path) => {
    // A missing key is reported at the line of its nearest parent.
    const line = path.map((_, end) => lines.get(keyOf(path.slice(0, end + 1)))).findLast(Boolean) ?? 1;
    return path.length > 0 ? `${file} line ${line}, ${keyOf(path)}` : file;
  };
  const fail = (path: Path, problem: string): never => {
    throw new ConfigError(`${locate(path)}: ${problem}`);
  };

  // Finding an alias's anchor walks the whole document.
  const anchors = new Map<Node, Node>();
  let values = 0;
  function read(node: unknown, path: Path, depth: number): unknown {
    if (depth > MAX_DEPTH) fail(path, `is nested more than ${MAX_DEPTH} deep`);
    if (++values > MAX_VALUES) fail([], `holds more than ${MAX_VALUES} values`);
    if (isAlias(node)) {
      if (!anchors.has(node)) anchors.set(node, node.resolve(document) ?? fail(path, 'names no earlier anchor'));
      return read(anchors.get(node), path, depth + 1);
    }
    if (isSeq(node)) {
      const items = node.items.map((item, index) => {
        lines.set(keyOf([...path, index]), lineAt((item as Node).range?.[0]));
        return read(item, [...path, index], depth + 1);
      });
      return items.filter((item) => item !== undefined);
    }
    if (isMap(node)) return readMap(node.items, path, depth + 1);
    if (!isScalar(node) || (node.type === 'PLAIN' && /^(~|null)?$/i.test(String(node.value)))) return undefined;
    return expand(String(node.value), path).trim() || undefined;
  }

  function readMap(pairs: { key: unknown; value: unknown }[], path: Path, depth: number): object {
    const merged = pairs
      .filter(({ key }) => String(key) === '<<')
      .flatMap(({ value }) => (isSeq(value) ? value.items.toReversed() : [value]))
      .flatMap((source) => Object.entries(read(source, path, depth) ?? {}));
    const own = new Map<string, unknown>();
    for (const { key, value } of pairs) {
      if (!isScalar(key)) return fail(path, 'has a key that is not plain text');
      const name = String(key.value).trim().toLowerCase();
      if (name === '<<') continue;
      // `secret:hunter2` in braces is one key, and must not be printed.
      if (!/^(?!__)[\w.-]{1,64}$/.test(name)) {
        throw new ConfigError(`${file} line ${lineAt(key.range?.[0])}: a key must be letters, digits, _ and -`);
      }
      lines.set(keyOf([...path, name]), lineAt(key.range?.[0]));
      if (own.has(name)) fail([...path, name], 'appears twice');
      own.set(name, read(value, [...path, name], depth));
    }
    return Object.fromEntries([...merged, ...own]);
  }

  function expand(value: string, path: Path): string {
    if (/^[‘’“”]/.test(value)) fail(path, 'has curly quotes. Use straight ones, or none.');
    return value.replace(REFERENCE, (match: string, inner: string, closed: string) => {
      if (match === '$${') return '${';
      const [, name, fallback] = /^\s*([a-z_]\w*)\s*(?::-(.*))?$/is.exec(inner) ?? [];
      if (!name || !closed)
        return fail(path, `has a \${ that is not \${NAME} or \${NAME:-default}; write $\${ to keep it`);
      const found = environment.secret(name) ?? environment.secret(name.toUpperCase());
      return found ?? fallback ?? fail(path, `needs ${name} or ${name}_FILE, and neither is set`);
    });
  }

  return { data: read(document.contents, [], 0), locate };
}

/** The library's messages can quote the source, and so a secret. */
function hint({ code }: YAMLError, line: string): string {
  if (line.includes('\u00a0')) return 'it has a no-break space, as text copied from a web page does';
  const hints: Partial<Record<YAMLError['code'], string>> = {
    TAB_AS_INDENT: 'indent with spaces, not tabs',
    BAD_INDENT: 'check the indentation',
    BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds a colon and a space',
    MULTILINE_IMPLICIT_KEY: 'a key needs a colon and a space after it',
    MISSING_CHAR: 'a quote, bracket, comma or colon is missing',
    MULTIPLE_DOCS: 'the file must hold one document',
  };
  return hints[code] ?? `quote a value that begins with punctuation, and \${NAME} inside brackets`;
}
