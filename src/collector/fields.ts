import { z } from 'zod';

/** Digit strings are accepted, because PHP has so many of them. */
export const count = z.union([z.number(), z.string().regex(/^\d+$/).transform(Number)]).pipe(z.int().nonnegative());
export const id = count.pipe(z.int().positive());
export const name = z.string().min(1).max(1000);
export const blog = id.optional();

/** Names that this version does not know are accepted, and purge what any change to that thing purges. */
export const changed = z.array(name);
