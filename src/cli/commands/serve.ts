import { ensureGeneratedSecrets, type GeneratedSecrets } from '../../config/generated-secrets.ts';
import { loadConfig } from '../../config/load.ts';
import { EXIT, type ExitCode, parse } from '../command.ts';
import { printable } from '../output.ts';
import { commandLine, welcome } from '../welcome.ts';

export const help = `Usage: purge-sidecar serve

Runs the sidecar until SIGTERM or Ctrl-C. Its log is JSON lines on standard output.

With no settings it listens on 127.0.0.1:8080, runs a private Redis, generates its secrets in ./data,
and sends nothing (a dry run). Settings come from the environment and .env; docs/settings.md lists them.`;

export async function run(args: string[]): Promise<ExitCode> {
  parse(args, {});
  const { env, argv, stderr } = process;
  const cwd = process.cwd();
  let generated: GeneratedSecrets | undefined;
  const config = loadConfig({
    env,
    cwd,
    warn: (warning) => console.error(printable(`Warning: ${warning}`)),
    generatedSecrets: (dataDir) => (generated ??= ensureGeneratedSecrets(dataDir)),
  });

  const { serve } = await import('../../server.ts');
  await serve(config, (address) => {
    const command = commandLine(argv[1] ?? '', env, cwd);
    stderr.write(welcome(config, { address, generated, command, toTerminal: stderr.isTTY === true }));
  });
  return EXIT.ok;
}
