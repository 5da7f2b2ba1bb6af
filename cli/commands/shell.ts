import { Command } from 'commander';
import { addFormatFlags } from '../output/formats.js';
import { FILE_OR_URL } from '../server-address.js';
import type { ShellFlags } from '../shell/start.js';

export const command = addFormatFlags(new Command('sheaf'))
  .description('Run SQL on a Sheaf database: from an argument, from standard input, or at a prompt.')
  .argument('[database]', `${FILE_OR_URL}. A file is created if need be`, ':memory:')
  .argument('[sql]', 'statements, or a dot command')
  .option('--readonly', 'refuse every write')
  .action(runShell);

/** Every other command is added to this one, so the engine is loaded only when it is wanted. */
async function runShell(path: string, sql: string | undefined, flags: ShellFlags): Promise<void> {
  const { startShell } = await import('../shell/start.js');
  await startShell(path, sql, flags);
}
