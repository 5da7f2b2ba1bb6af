import type { BackupProgress } from '../../core/database/database.js';
import type * as statement from '../../core/database/statement.js';
import type * as functions from '../../core/database/user-functions.js';
import type { BackupSettings, Connection, CopyOptions, OpeningOptions, StatementFor, Transactional } from './api.js';
import { Database as DatabaseClass } from './database.js';
import { SqliteError as SqliteErrorClass } from './sqlite-error.js';

/** The same class, which can also be called without `new`. */
function callable<Args extends unknown[], Instance>(
  Class: new (...args: Args) => Instance,
): { new (...args: Args): Instance; (...args: Args): Instance; prototype: Instance } {
  const proxy = new Proxy(Class, { apply: (_class, _this, args: Args) => new Class(...args) });
  Class.prototype.constructor = proxy;
  return proxy as ReturnType<typeof callable<Args, Instance>>;
}

/** An error that SQL or storage raised. */
export interface SqliteError extends Error {
  /** SQLite's extended result code, such as `SQLITE_CONSTRAINT_UNIQUE`. */
  code: string;
}

/** The class of the errors that SQL and storage raise. Misuse of the API throws a `TypeError` or a `RangeError`. */
export const SqliteError: {
  new (message: string, code: string): SqliteError;
  (message: string, code: string): SqliteError;
  prototype: SqliteError;
} = callable(SqliteErrorClass);

/**
 * Opens a database that behaves as one of better-sqlite3's does. It may be called with or without `new`.
 *
 * @example
 * const Database = require('sheafdb/better-sqlite3');
 * const db = new Database('app.sheaf');
 * db.prepare('SELECT 1999 / ?').pluck().get(100); // 19.99
 */
export const Database: {
  new (filename?: string | Buffer, options?: OpeningOptions): Connection;
  (filename?: string | Buffer, options?: OpeningOptions): Connection;
  prototype: Connection;
  SqliteError: typeof SqliteError;
} = Object.assign(callable(DatabaseClass), { SqliteError });

/** The names that `@types/better-sqlite3` gives its types. */
export declare namespace Database {
  type Database = Connection;
  type Statement<Parameters = unknown[], Row = unknown> = StatementFor<Parameters, Row>;
  type Transaction<Body extends functions.UserFunction = (...args: unknown[]) => unknown> = Transactional<Body>;
  type Options = OpeningOptions;
  type RunResult = statement.RunResult;
  type ColumnDefinition = statement.ColumnDefinition;
  type PragmaOptions = NonNullable<Parameters<Connection['pragma']>[1]>;
  type RegistrationOptions = functions.FunctionOptions;
  type AggregateOptions = functions.AggregateOptions;
  type SerializeOptions = CopyOptions;
  type BackupOptions = BackupSettings;
  type BackupMetadata = BackupProgress;
  type SqliteError = typeof SqliteError;
}
