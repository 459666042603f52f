import { type ParseArgsConfig, parseArgs } from 'node:util';
import { wholeNumber } from '../parsers.ts';
import { normaliseUrl } from '../purge/urls.ts';

export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** What each file in commands/ exports. */
export interface Command {
  help: string;
  run(args: string[]): Promise<ExitCode>;
}

/** The arguments or the input are wrong, and nothing was done. */
export class UsageError extends Error {}

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Given extends Options> = ReturnType<typeof parseArgs<{ options: Given; allowPositionals: true }>>;

export function parse<const Given extends Options>(args: string[], options: Given, maxPositionals = 0): Parsed<Given> {
  try {
    const parsed = parseArgs({ args, options, allowPositionals: true });
    const extra = parsed.positionals[maxPositionals];
    if (extra !== undefined) throw new Error(`Unexpected argument '${extra}'`);
    return parsed;
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
}

export function numberArgument(flag: string, value: string, max: number): number {
  const { data, error } = wholeNumber(1, max).safeParse(value);
  if (error) throw new UsageError(`${flag} ${error.issues[0]?.message}`);
  return data;
}

export function urlArgument(label: string, value: string, normalise: (url: string) => string = normaliseUrl): string {
  try {
    return normalise(value);
  } catch (error) {
    throw new UsageError(`${label} ${(error as Error).message}`);
  }
}

/** A path after the address means nothing, and is left out. */
export function originArgument(value: string | undefined): string | undefined {
  return value && new URL(urlArgument('--origin', value)).origin;
}
