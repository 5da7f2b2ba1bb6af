#!/usr/bin/env node
import { createRequire } from 'node:module';
import type { Command } from 'commander';
import { CommandError, reportFailure } from './failure.js';
import { TOKEN_ADVICE } from './server-address.js';

/** Each is a file that exports `command`. Only the one that is asked for is loaded. */
const COMMANDS: Readonly<Record<string, () => Promise<{ command: Command }>>> = {
  import: () => import('./commands/import.js'),
  export: () => import('./commands/export.js'),
  dump: () => import('./commands/dump.js'),
  types: () => import('./commands/types.js'),
  backup: () => import('./commands/backup.js'),
  check: () => import('./commands/check.js'),
  recover: () => import('./commands/recover.js'),
  conformance: () => import('./commands/conformance.js'),
  'drizzle-kit': () => import('./commands/drizzle-kit.js'),
  find: () => import('./commands/find.js'),
  kv: () => import('./commands/kv.js'),
  serve: () => import('./commands/serve.js'),
  user: () => import('./commands/user.js'),
};

/** The usual error for an unknown flag would print its value. */
function refuseTokenFlag(args: readonly string[]): void {
  const flags = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  if (flags.some((flag) => /^--(?:auth-?)?token(?:=|$)/i.test(flag)))
    throw new CommandError(`no flag takes a token: ${TOKEN_ADVICE}`);
}

async function main(args: readonly string[]): Promise<void> {
  const { command: program } = await import('./commands/shell.js');
  const wantsHelp = args[0] === 'help' || args.includes('--help') || args.includes('-h');
  const word = args.find((arg) => !arg.startsWith('-')) ?? '';
  const names = Object.hasOwn(COMMANDS, word) ? [word] : wantsHelp ? Object.keys(COMMANDS) : [];
  if (!wantsHelp && names.length > 0 && word !== args[0]) throw new CommandError(`flags come after the word ${word}`);
  if (word !== 'drizzle-kit') refuseTokenFlag(args);
  for (const name of names) program.addCommand((await COMMANDS[name]()).command);
  const { version } = createRequire(import.meta.url)('../../package.json');
  await program.version(version).enablePositionalOptions().helpCommand(wantsHelp).parseAsync(args, { from: 'user' });
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, as `head` does, is no failure.
  if (error.code !== 'EPIPE') reportFailure(error);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

main(process.argv.slice(2)).catch((error) => {
  reportFailure(error);
  process.exitCode = 1;
});
