import { SCHEMA_VERSION } from '../../catalog/schema-cookie.js';
import type { Durability } from '../../storage/engine.js';
import { SheafError } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import type { Command } from '../command.js';
import type { ExecutionContext, Settings } from '../run.js';
import { type PragmaDefinition, parseFlag, parseInteger } from './definition.js';

interface ConnectionSetting {
  readonly name: string;
  readonly help: string;
  readonly column?: string;
  /** Whether setting it also gives a row with the new value. */
  readonly echoes?: boolean;
  read(context: ExecutionContext): Value;
  change(value: string, context: ExecutionContext): Partial<Settings>;
}

/** A pragma with one value, which lasts as long as the connection. */
export function connectionSetting(setting: ConnectionSetting): PragmaDefinition {
  const { name, help, column = name, echoes, read, change } = setting;
  const assign = (value: string): Command => ({
    columns: echoes ? [column] : undefined,
    writes: [],
    execute({ context }, emit) {
      context.settings = { ...context.settings, ...change(value, context) };
      if (echoes) emit([read(context)]);
      return undefined;
    },
  });
  return { name, help, columns: [column], parameters: [], rows: ({ context }) => [[read(context)]], assign };
}

type Flag = { [Key in keyof Settings]: Settings[Key] extends boolean ? Key : never }[keyof Settings];

function flag(name: string, key: Flag, help: string): PragmaDefinition {
  return connectionSetting({
    name,
    help,
    read: ({ settings }) => Number(settings[key]),
    change: (value) => ({ [key]: parseFlag(value) }),
  });
}

/** A number that the database keeps, and that changes as part of a transaction. */
function storedNumber(name: string, help: string): PragmaDefinition {
  return {
    name,
    help,
    columns: [name],
    parameters: [],
    rows: (run, { database = 'main' }) => [[run[database].setting(name)]],
    assign: (value, database) => ({
      writes: [database],
      execute: ({ context }) => void context.transaction(database).changeSetting(name, parseInteger(value)),
    }),
  };
}

const DURABILITIES: readonly Durability[] = ['off', 'normal', 'full'];

function parseDurability(value: string): Durability {
  if (/^(?:full|extra)$/i.test(value)) return 'full';
  if (/^(?:off|no|false)$/i.test(value)) return 'off';
  return /^\d/.test(value) ? (DURABILITIES[parseInteger(value)] ?? 'full') : 'normal';
}

const CHECKPOINT_COLUMNS = ['busy', 'log', 'checkpointed'];

const WAL_CHECKPOINT: PragmaDefinition = {
  name: 'wal_checkpoint',
  help: "moves the log's commits into the database's file, and removes the log",
  columns: CHECKPOINT_COLUMNS,
  parameters: [],
  rows: ({ context }) => [context.filename === '' ? [0, -1, -1] : [0, context.store.journal.length, 0]],
  act({ filename, isReadOnly, settings }) {
    if (filename === '' || isReadOnly || settings.queryOnly) return undefined;
    return {
      columns: CHECKPOINT_COLUMNS,
      writes: ['main'],
      execute({ context }, emit) {
        if (context.inTransaction) throw new SheafError('cannot checkpoint from within a transaction', 'SQLITE_LOCKED');
        context.store.checkpoint();
        emit([0, 0, 0]);
        return undefined;
      },
    };
  },
};

/** The pragmas that change what Sheaf does. */
export const SETTING_PRAGMAS: readonly PragmaDefinition[] = [
  connectionSetting({
    name: 'foreign_keys',
    help: 'whether foreign keys are enforced',
    read: ({ settings }) => Number(settings.foreignKeys),
    change: (value, { inTransaction }) => (inTransaction ? {} : { foreignKeys: parseFlag(value) }),
  }),
  flag('defer_foreign_keys', 'deferForeignKeys', 'whether every foreign key waits until this transaction commits'),
  flag('recursive_triggers', 'recursiveTriggers', 'whether a trigger can fire itself'),
  flag('ignore_check_constraints', 'ignoreCheckConstraints', 'whether CHECK constraints are skipped'),
  flag('legacy_alter_table', 'legacyAlterTable', 'whether renaming a table leaves views and trigger bodies alone'),
  flag('sqlite_types', 'sqliteTypes', 'whether new tables read BOOLEAN, DATETIME and JSON as SQLite does'),
  flag('query_only', 'queryOnly', 'whether writes are refused'),
  connectionSetting({
    name: 'busy_timeout',
    help: 'how many milliseconds a write waits while no other writer finishes',
    column: 'timeout',
    echoes: true,
    read: ({ settings }) => settings.busyTimeout,
    change: (value) => ({ busyTimeout: Math.max(0, parseInteger(value)) }),
  }),
  connectionSetting({
    name: 'synchronous',
    help: 'when a commit is on disk: 2 before it returns, 1 and 0 by the next checkpoint',
    read: ({ settings }) => DURABILITIES.indexOf(settings.durability),
    change(value, { inTransaction }) {
      if (inTransaction) throw new SheafError('Safety level may not be changed inside a transaction');
      return { durability: parseDurability(value) };
    },
  }),
  WAL_CHECKPOINT,
  storedNumber('user_version', "a number for the application's own use"),
  storedNumber('application_id', 'a number that says which application the file belongs to'),
  storedNumber(SCHEMA_VERSION, 'a number that rises with each change to the schema'),
  {
    name: 'data_version',
    help: 'a number that changes when another connection commits',
    columns: ['data_version'],
    parameters: [],
    rows: ({ context }, { database }) => [[database === 'temp' ? 1 : context.dataVersion]],
  },
];
