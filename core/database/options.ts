import type { Settings } from '../executor/run.js';
import { DEFAULT_WORK_BYTES } from '../storage/budget.js';
import type { StorageEngine } from '../storage/engine.js';
import { SheafError } from '../values/error.js';
import { warnOfIgnoredOptions } from '../values/ignored-options.js';
import type { Types } from '../values/javascript.js';
import type { Logger } from './expanded-sql.js';

const DEFAULT_SETTINGS: Settings = {
  foreignKeys: true,
  deferForeignKeys: false,
  recursiveTriggers: false,
  ignoreCheckConstraints: false,
  legacyAlterTable: false,
  queryOnly: false,
  sqliteTypes: false,
  durability: 'full',
  busyTimeout: 5000,
  workBytes: DEFAULT_WORK_BYTES,
  statementTimeout: Infinity,
  statementBytes: Infinity,
  fileAccess: true,
  tuning: new Map(),
};

export interface DatabaseOptions {
  /** Refuses every write. The file must exist. */
  readonly readonly?: boolean;
  /** Another spelling of `readonly`, as `node:sqlite` has it. */
  readonly readOnly?: boolean;
  readonly fileMustExist?: boolean;
  /** How many milliseconds a write waits while no other writer finishes. The default is 5,000. */
  readonly timeout?: number;
  /** `'native'`, the default, has booleans, dates, arrays and documents. `'sqlite'` has only what better-sqlite3 has. */
  readonly types?: Types;
  /** Your own storage, in place of a file or memory. It is closed with the last connection to it. */
  readonly engine?: StorageEngine;
  /** The memory for cached blocks. By default the databases of a thread share a fifth of the heap, up to 512 MB. */
  readonly cacheBytes?: number;
  /** The memory that a transaction, a sort, a grouping or a join may each hold before it spills to a temporary file. */
  readonly workBytes?: number;
  /** The milliseconds that one statement may run, after which it is undone with `SQLITE_INTERRUPT`. The default is no limit. */
  readonly statementTimeout?: number;
  /** The memory that one statement may hold, beyond which it is undone with `SQLITE_TOOBIG`. The default is no limit. */
  readonly statementBytes?: number;
  /** With `false`, SQL that names another file (`VACUUM INTO`) is refused. Set it where the SQL is not your own. */
  readonly fileAccess?: boolean;
}

/** What only `Database` takes, and the driver does not. */
export interface LoggingOptions {
  /** Called with each statement's SQL just before it runs, with the values of its parameters written in. */
  readonly verbose?: ((sql: string) => unknown) | null;
}

export const DATABASE_OPTIONS: readonly (keyof DatabaseOptions)[] = [
  'readonly',
  'readOnly',
  'fileMustExist',
  'timeout',
  'types',
  'engine',
  'cacheBytes',
  'workBytes',
  'statementTimeout',
  'statementBytes',
  'fileAccess',
];

/** Either spelling is enough. */
export function isReadOnly(options: Pick<DatabaseOptions, 'readonly' | 'readOnly'>): boolean {
  return Boolean(options.readonly || options.readOnly);
}

export { warnOfIgnoredOptions };

/** The function to call with each statement, if there is one. */
export function loggerFor({ verbose }: LoggingOptions): Logger | undefined {
  if (verbose === undefined || verbose === null || typeof verbose === 'function') return verbose ?? undefined;
  throw new SheafError(`the option verbose must be a function, not ${String(verbose)}`, 'SQLITE_MISUSE');
}

/** Checks the options, and returns the settings that a connection starts with. */
export function settingsFor(options: DatabaseOptions): Settings {
  warnOfIgnoredOptions(options, [...DATABASE_OPTIONS, 'verbose'], 'Database');
  const { timeout, types, cacheBytes, workBytes, statementTimeout, statementBytes, fileAccess } = options;
  if (types !== undefined && types !== 'native' && types !== 'sqlite') {
    throw new SheafError(`the option types must be 'native' or 'sqlite', not ${String(types)}`, 'SQLITE_MISUSE');
  }
  for (const [name, value, least] of [
    ['timeout', timeout, 0],
    ['cacheBytes', cacheBytes, 1],
    ['workBytes', workBytes, 1],
    ['statementTimeout', statementTimeout, 1],
    ['statementBytes', statementBytes, 1],
  ] as const) {
    if (value === undefined || (typeof value === 'number' && value >= least)) continue;
    throw new SheafError(`the option ${name} must be a number from ${least} up, not ${String(value)}`, 'SQLITE_MISUSE');
  }
  return {
    ...DEFAULT_SETTINGS,
    busyTimeout: timeout ?? DEFAULT_SETTINGS.busyTimeout,
    workBytes: workBytes ?? DEFAULT_SETTINGS.workBytes,
    statementTimeout: statementTimeout ?? Infinity,
    statementBytes: statementBytes ?? Infinity,
    fileAccess: fileAccess === undefined || fileAccess === true,
  };
}
