import { Command } from 'commander';
import { dump } from '../dump/sheaf.js';
import { CommandError } from '../failure.js';
import { addImportFlags, type ImportFlags } from '../import/flags.js';
import { importFile } from '../import/import-file.js';
import { Source } from '../input/source.js';
import { lowerCase } from '../names.js';
import { FORMAT_NAMES } from '../output/formats.js';
import { visible } from '../output/terminal-text.js';
import { getTable, type SchemaObject } from '../schema.js';
import { describeOpenFields } from './open-fields.js';
import type { Shell } from './shell.js';

interface DotCommand {
  /** What follows its name. A word in brackets is optional. */
  readonly usage: string;
  readonly help: string;
  run(shell: Shell, words: readonly string[]): unknown;
}

const OWN_OBJECTS = `(SELECT * FROM sqlite_schema UNION ALL SELECT * FROM sqlite_temp_schema)
  WHERE name NOT LIKE 'sqlite!_%' ESCAPE '!'`;

export const DOT_COMMANDS: Readonly<Record<string, DotCommand>> = {
  doc: { usage: '[function]', help: 'describe a function, or all of them', run: describeFunctions },
  dump: {
    usage: '[table]',
    help: 'print SQL that restores the database, or one table',
    async run({ connection, output, signal }, [table]) {
      if (table !== undefined) await getTable(connection, table);
      await connection.transaction((snapshot) => dump(snapshot, output, table, signal), {
        readOnly: !connection.inTransaction,
      });
    },
  },
  exit: { usage: '', help: 'leave the shell, as .quit and Ctrl-D do', run: exit },
  help: { usage: '', help: 'show this list', run: showHelp },
  import: { usage: '<file> [table] [flags…]', help: 'load a file, as sheaf import does', run: importInto },
  indexes: {
    usage: '[table]',
    help: 'list the indexes',
    run: (shell, [table = '%']) =>
      printLines(shell, `SELECT name FROM ${OWN_OBJECTS} AND type = 'index' AND tbl_name LIKE ? ORDER BY 1`, table),
  },
  mode: { usage: '[format]', help: `print rows as ${FORMAT_NAMES.join(', ')}`, run: setMode },
  read: {
    usage: '<file>',
    help: 'run a script',
    run: (shell, [file]) => Source.use(file, undefined, (source) => shell.runScript(source.text(), source.name)),
  },
  save: {
    usage: '<file>',
    help: 'copy the database to a file',
    run({ connection, target, signal }, [file]) {
      if (connection.inTransaction) throw new CommandError('commit or roll back the open transaction first');
      return target.driver.backup(file, { signal });
    },
  },
  schema: {
    usage: '[name]',
    help: 'print the CREATE statements, and the fields of open tables',
    run: printSchema,
  },
  tables: {
    usage: '[pattern]',
    help: 'list the tables and views, or those LIKE a pattern',
    run: (shell, [pattern = '%']) =>
      printLines(
        shell,
        `SELECT name FROM ${OWN_OBJECTS} AND type IN ('table', 'view') AND name LIKE ? ORDER BY 1`,
        pattern,
      ),
  },
  timer: {
    usage: '<on|off>',
    help: 'say how long each statement takes',
    run(shell, [setting]) {
      if (setting !== 'on' && setting !== 'off') throw new CommandError('usage: .timer <on|off>');
      shell.isTiming = setting === 'on';
    },
  },
};

export async function runDotCommand(shell: Shell, line: string): Promise<void> {
  const written = line
    .slice(1)
    .replace(/;$/, '')
    .matchAll(/"([^"]*)"|'([^']*)'|\S+/g);
  const [given, ...words] = Array.from(written, ([bare, double, single]) => double ?? single ?? bare);
  const name = given === 'quit' ? 'exit' : given;
  if (!Object.hasOwn(DOT_COMMANDS, name)) throw new CommandError(`unknown command .${name}: .help lists them`);
  const { usage, run } = DOT_COMMANDS[name];
  const [least, most] = [/</g, /[<[]/g].map((marks) => usage.match(marks)?.length ?? 0);
  if (words.length < least || (words.length > most && !usage.includes('…'))) {
    throw new CommandError(`usage: .${name} ${usage}`.trimEnd());
  }
  await run(shell, words);
}

function exit(shell: Shell): void {
  shell.hasExited = true;
}

async function showHelp({ output }: Shell): Promise<void> {
  for (const [name, { usage, help }] of Object.entries(DOT_COMMANDS)) {
    await output.write(`${`.${name} ${usage}`.padEnd(34)}${help}\n`);
  }
}

async function printLines({ connection, output }: Shell, sql: string, parameter: string): Promise<number> {
  const { rows } = await connection.query<[string]>(sql, [parameter], { rowMode: 'array' });
  for (const [line] of rows) await output.write(`${visible(line)}\n`);
  return rows.length;
}

async function printSchema({ connection, output, signal }: Shell, [pattern = '%']: readonly string[]): Promise<void> {
  const { rows } = await connection.query<SchemaObject>(
    `SELECT type, name, sql FROM ${OWN_OBJECTS} AND (name LIKE ? OR tbl_name LIKE ?)`,
    [pattern, pattern],
  );
  for (const { type, name, sql } of rows) {
    await output.write(`${sql};\n`);
    const isOpen = type === 'table' && (await getTable(connection, name)).isOpen;
    if (isOpen) await output.write(await describeOpenFields(connection, name, signal));
  }
}

async function describeFunctions(shell: Shell, [given = '']: readonly string[]): Promise<void> {
  const name = lowerCase(given).replace(/\(\)?$/, '');
  const list = (condition: string): Promise<number> =>
    printLines(
      shell,
      `SELECT help FROM pragma_function_list WHERE ${condition} GROUP BY help ORDER BY min(name)`,
      name,
    );
  if ((await list('name = ?')) === 0 && (await list('instr(name, ?)')) === 0) {
    throw new CommandError(`no such function: ${given}`);
  }
}

async function setMode(shell: Shell, [name]: readonly string[]): Promise<void> {
  if (name === undefined) return shell.output.write(`${shell.format}\n`);
  const format = FORMAT_NAMES.find((each) => each === name);
  if (format === undefined) throw new CommandError(`no such mode: ${name}. The modes are ${FORMAT_NAMES.join(', ')}`);
  shell.format = format;
}

async function importInto({ connection, signal }: Shell, words: readonly string[]): Promise<void> {
  const parser = addImportFlags(new Command('.import').argument('<file>').argument('[table]'))
    .helpOption(false)
    .configureOutput({ outputError: () => undefined })
    .exitOverride(({ message }) => {
      throw new CommandError(message.replace(/^error: /, ''));
    })
    .parse(words, { from: 'user' });
  const [file, table] = parser.args;
  const flags = { table, ...parser.opts<ImportFlags>() };
  const summary = await Source.use(file, flags.encoding, (source) => importFile(connection, source, flags, signal));
  // A script's output may be data, so this goes beside it.
  console.error(visible(summary));
}
