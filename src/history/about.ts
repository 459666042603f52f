import { z } from 'zod';

const MAX_TEXT_LENGTH = 200;
const MAX_KEYS = 10;

function shortened(text: string): string {
  const line = text.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ').trim();
  return line.length > MAX_TEXT_LENGTH ? `${line.slice(0, MAX_TEXT_LENGTH).toWellFormed()}…` : line;
}

/** Words must never cost a purge, so a field that is wrong is left out. */
export const lenient = <Schema extends z.ZodType>(schema: Schema): z.ZodOptional<z.ZodCatch<z.ZodOptional<Schema>>> =>
  schema.optional().catch(undefined).optional();
const text = lenient(z.string().transform(shortened).pipe(z.string().min(1)));

/** It becomes a link on a page. */
export const webAddress = z
  .string()
  .max(1000)
  .regex(/^https?:\/\/[^/?#\\\s]+(?:[/?#]\S*)?$/i)
  .refine((url) => URL.canParse(url));

const aboutSchema = z
  .object({
    title: text,
    kind: text,
    link: lenient(webAddress),
    action: text,
    by: text,
    source: text,
    file: text,
    name: lenient(z.string().max(MAX_TEXT_LENGTH)),
    keys: lenient(z.array(z.string().transform(shortened)).transform((keys) => keys.slice(0, MAX_KEYS))),
    share: lenient(z.number().min(0).max(1)),
  })
  .catch({});

/** What an event may say of itself for people to read. docs/events.md describes each field. */
export type About = z.output<typeof aboutSchema>;

export function readAbout(given: unknown): About | undefined {
  return given === undefined ? undefined : aboutSchema.parse(given);
}
