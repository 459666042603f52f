import { defineConfig } from 'vitest/config';
import whole from './vitest.config.ts';

// The sidecar's logic on a real Redis, and the plugin's headers, events and outbox on a real WordPress.
export default defineConfig({
  test: {
    ...whole.test,
    include: [
      'test/{layers,folders}.test.ts',
      'test/{audit,collector,config,dispatcher,health,history,http,page-index,purge,redis,signer}/**/*.test.ts',
      'test/freshness/{events,responses}.test.ts',
      'test/plugin/outbox.test.ts',
    ],
  },
});
