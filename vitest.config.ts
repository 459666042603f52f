import { defineConfig } from 'vitest/config';
import { CrawlsFirst } from './test/support/vitest/sequencer.ts';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/vitest/build.ts'],
    setupFiles: ['test/support/vitest/setup.ts'],
    // Most files start real servers, so the limits are there to end a hang, not to measure.
    testTimeout: 120_000,
    hookTimeout: 240_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    maxWorkers: 3,
    sequence: { sequencer: CrawlsFirst },
  },
});
