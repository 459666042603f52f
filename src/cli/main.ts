#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { ConfigError } from '../config/error.ts';
import { type Command, EXIT, type ExitCode, UsageError } from './command.ts';
import { print, printable, printJson } from './output.ts';

// Loaded on demand, so that the server carries no client code and a client does not wait for the server's.
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['serve', () => import('./commands/serve.ts')],
  ['purge', () => import('./commands/purge.ts')],
  ['status', () => import('./commands/status.ts')],
  ['log', () => import('./commands/log.ts')],
  ['explain', () => import('./commands/explain.ts')],
  ['causes', () => import('./commands/causes.ts')],
  ['verify', () => import('./commands/verify.ts')],
  ['warm', () => import('./commands/warm.ts')],
  ['doctor', () => import('./commands/doctor.ts')],
  ['secret', () => import('./commands/secret.ts')],
  ['plugin-zip', () => import('./commands/plugin-zip.ts')],
  ['worker-files', () => import('./commands/worker-files.ts')],
]);

const HELP = `Usage: purge-sidecar <command> [options]

Commands:
  serve          Run the sidecar
  purge          Purge tags, URLs, prefixes or everything
  status         Say whether purges are going out, and if not, why
  log            Show what was purged, why, and what the edge answered
  explain        Say why a page is stale or was purged, or what an event would purge
  causes         Rank what keeps emptying the cache
  verify         Find stale pages, by comparing the cache with WordPress
  warm           Fetch pages into the cache before visitors ask
  doctor         Check the set-up, and say how to mend it
  secret         Print the webhook secret or the admin token
  plugin-zip     Write the WordPress plugin as a zip file
  worker-files   Write the Cloudflare Worker, ready to deploy

Every command takes --help, and all but serve take --json.
Settings come from the environment and from .env in the current folder.
Exit status: 0 success, 1 failure, 2 bad arguments or settings.`;

async function main([name, ...args]: string[]): Promise<ExitCode> {
  if (name === 'help') return main([...args.slice(0, 1), '--help']);
  if (name === '--help' || name === '-h') print(HELP);
  else if (name === '--version' || name === '-v') print(version());
  else if (name === undefined) throw new UsageError(HELP);
  else {
    const command = await COMMANDS.get(name)?.();
    if (!command) throw new UsageError(`Unknown command ${name}. The commands are ${[...COMMANDS.keys()].join(', ')}.`);
    if (!args.includes('--help') && !args.includes('-h')) return command.run(args);
    print(command.help);
  }
  return EXIT.ok;
}

function version(): string {
  return JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version;
}

function report(error: Error): ExitCode {
  const isBug = error instanceof TypeError || error instanceof ReferenceError;
  console.error(printable((isBug && error.stack) || error.message));
  if (process.argv.includes('--json')) printJson({ error: error.message });
  return error instanceof UsageError || error instanceof ConfigError ? EXIT.usage : EXIT.failed;
}

// A reader such as `head` may stop listening.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const code = await main(process.argv.slice(2)).catch(report);
// Exit outright, in case a failed start left something open, but only once a pipe has taken all the output.
process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
