import fc from 'fast-check';
import { afterAll } from 'vitest';
import { cleanUp } from '../processes.ts';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });
afterAll(cleanUp);
