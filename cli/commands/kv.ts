import { Command } from 'commander';
import type { DocumentDriver, Queryable } from '../../core/driver/index.js';
import type { DatabaseOptions, Key } from '../../core/index.js';
import { withConnection } from '../connect.js';
import { CommandError } from '../failure.js';
import { withOutput } from '../output/output.js';
import { visible, visibleLines } from '../output/terminal-text.js';
import { FILE_OR_URL } from '../server-address.js';

interface Flags {
  readonly integer?: boolean;
  readonly json?: boolean;
}

export const command = new Command('kv').description("read and write the database's key-value store");

function keyed(name: string, description: string): Command {
  return command
    .command(name)
    .description(description)
    .argument('<database>', FILE_OR_URL)
    .argument('<key>')
    .option('-i, --integer', 'the key is an integer, and not text');
}

function keyOf(text: string, { integer }: Flags): Key {
  if (!integer) return text;
  if (!/^-?\d+$/.test(text)) throw new CommandError(`the key ${text} is not an integer`);
  return BigInt(text);
}

function using<Result>(
  path: string,
  options: DatabaseOptions,
  work: (driver: DocumentDriver) => Promise<Result>,
): Promise<Result> {
  return withConnection(path, options, (_, { driver }) => work(driver));
}

function missing(key: string): CommandError {
  return new CommandError(`no such key: ${key}`);
}

/** A pipe gets the text as it is. */
function print(text: string): void {
  process.stdout.write(`${process.stdout.isTTY ? visibleLines(text) : text}\n`);
}

keyed('get', 'print a value: text as it is, and anything else as JSON')
  .option('--json', 'print text as JSON too')
  .action(async (path: string, key: string, flags: Flags) => {
    const text = await using(path, { readonly: true }, async (driver) => {
      const value = await driver.kv.get(keyOf(key, flags));
      if (value === undefined) throw missing(key);
      if (typeof value === 'string' && !flags.json) return value;
      // Inside an array every type has a JSON form, and no integer is rounded.
      const { rows } = await driver.query<{ json: string }>('SELECT json(ARRAY[?]) AS json', [value]);
      return rows[0].json.slice(1, -1);
    });
    print(text);
  });

keyed('set', 'store text, or with --json any JSON value')
  .argument('<value>')
  .option('--json', 'the value is JSON')
  .action(async (path: string, text: string, value: string, flags: Flags) => {
    const key = keyOf(text, flags);
    await using(path, {}, async (driver) => driver.kv.set(key, flags.json ? await parseJson(driver, value) : value));
  });

/** The engine reads it, because `JSON.parse` would round a large integer. */
async function parseJson(source: Queryable, text: string): Promise<unknown> {
  const sql = `SELECT CAST('[' || ?1 || ']' AS ARRAY) AS list WHERE json_valid(?1)`;
  const { rows } = await source.query<{ list: unknown[] }>(sql, [text]);
  if (rows.length === 0) throw new CommandError('the value is not JSON');
  return rows[0].list[0];
}

keyed('has', 'print whether there is such a key, and exit with 1 if not').action(
  async (path: string, key: string, flags: Flags) => {
    const isThere = await using(path, { readonly: true }, ({ kv }) => kv.has(keyOf(key, flags)));
    print(String(isThere));
    if (!isThere) process.exitCode = 1;
  },
);

keyed('delete', 'remove a key').action(async (path: string, key: string, flags: Flags) => {
  if (!(await using(path, { fileMustExist: true }, ({ kv }) => kv.delete(keyOf(key, flags))))) throw missing(key);
});

command
  .command('keys')
  .description('print the keys, one on each line')
  .argument('<database>', FILE_OR_URL)
  .option('--json', 'print each as JSON, which tells 1 from "1"')
  .action((path: string, { json }: Flags) =>
    using(path, { readonly: true }, ({ kv }) =>
      withOutput(undefined, path, async (output) => {
        for await (const key of kv.keys())
          await output.write(`${visible(json && typeof key === 'string' ? JSON.stringify(key) : String(key))}\n`);
      }),
    ),
  );
