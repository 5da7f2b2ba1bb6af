import { existsSync } from 'node:fs';
import { withConnection } from '../connect.js';
import { CommandError, note } from '../failure.js';
import { decode } from '../input/decode.js';
import { STANDARD_INPUT } from '../input/source.js';
import type { FormatFlags } from '../output/formats.js';
import { Shell } from './shell.js';

export interface ShellFlags extends FormatFlags {
  readonly readonly?: boolean;
}

const LOOKS_LIKE_SQL = /^\s*(?:select|with|values|create|insert|pragma|explain)\s[^/\\]*(?<!\.[a-z]+)$/i;

export async function startShell(path: string, sql: string | undefined, flags: ShellFlags): Promise<void> {
  if (sql === undefined && LOOKS_LIKE_SQL.test(path) && !existsSync(path)) {
    throw new CommandError('the database comes before the SQL: sheaf :memory: "SELECT 1"');
  }
  await withConnection(path, { readonly: flags.readonly }, async (connection, target) => {
    const shell = new Shell(connection, target, flags);
    if (sql !== undefined) await shell.runScript([sql], '<sql>');
    else if (process.stdin.isTTY) await (await import('./terminal.js')).converse(shell);
    else await shell.runScript(decode(process.stdin, STANDARD_INPUT), STANDARD_INPUT);
    if (connection.inTransaction) note('the transaction that was left open is rolled back');
  });
}
