#!/usr/bin/env node
import { ConfigError, loadConfig } from '../config/load.ts';

try {
  const config = loadConfig({ env: process.env, cwd: process.cwd(), warn: console.error });
  const { serve } = await import('../server.ts');
  await serve(config);
} catch (error) {
  console.error(error instanceof ConfigError ? error.message : error);
  process.exit(1);
}
