// Settings arrive as text, whether from the environment, a file or a flag. No message repeats its input, which may be
// a secret.
import { z } from 'zod';

/** A schema's error option, which tells a missing value from a wrong one. */
export function expected(what: string): { error(issue: { input?: unknown }): string } {
  return { error: ({ input }) => (input === undefined ? 'is required' : `must be ${what}`) };
}

export function wholeNumber(min: number, max: number): z.ZodType<number, string> {
  const what = `a whole number from ${min} to ${max}`;
  return z
    .string(expected(what))
    .regex(/^\d+$/, `must be ${what}, in digits only`)
    .transform(Number)
    .refine((value) => value >= min && value <= max, `must be ${what}`);
}

export const flag = z.stringbool(expected('true or false'));

export function oneOf<const Value extends string>(values: readonly Value[]): z.ZodType<Value, string> {
  const problem = expected(`one of ${values.join(', ')}`);
  return z.string(problem).toLowerCase().pipe(z.enum(values, problem));
}

/** Divides text at commas and spaces. What is already a list passes through. */
export function splitList(value: unknown): unknown {
  return typeof value === 'string' ? (value.match(/[^\s,]+/g) ?? []) : value;
}
