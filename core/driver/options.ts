import { DATABASE_OPTIONS, type DatabaseOptions } from '../database/options.js';
import type { AggregateOptions, FunctionOptions, UserFunction } from '../database/user-functions.js';
import type { Durability } from '../storage/engine.js';

/**
 * Settings for every connection of a driver. Those left out are as on the `Database`, if one is given.
 * A back end of your own takes its settings itself.
 */
export interface DriverOptions extends DatabaseOptions {
  /** The default for each query's option of this name. */
  readonly safeIntegers?: boolean;
  /** What `PRAGMA foreign_keys` starts as. The default is on. */
  readonly foreignKeys?: boolean;
  /** What `PRAGMA synchronous` starts as. The default is `'full'`: a commit is on disk when it is answered. */
  readonly synchronous?: Durability;
  /** For a server: its token, or one that logging in gave. */
  readonly token?: string;
  /** For a server over TLS: the certificates to trust in place of Node's own, as PEM. */
  readonly ca?: string | Buffer;
  /** Functions for SQL, by name. */
  readonly functions?: Readonly<
    Record<string, UserFunction | (FunctionOptions & { readonly implementation: UserFunction })>
  >;
  /** Aggregates for SQL, by name. */
  readonly aggregates?: Readonly<Record<string, AggregateOptions>>;
}

const CONNECTION_OPTIONS: readonly (keyof DriverOptions)[] = ['safeIntegers', 'foreignKeys', 'synchronous'];

/** The options that a driver uses on a database in this process. */
export const EMBEDDED_OPTIONS: readonly (keyof DriverOptions)[] = [
  ...DATABASE_OPTIONS,
  ...CONNECTION_OPTIONS,
  'functions',
  'aggregates',
];

/** The options that hold on a server, which never creates a file for a client or lets its SQL name one. */
export const REMOTE_OPTIONS: readonly (keyof DriverOptions)[] = [
  ...CONNECTION_OPTIONS,
  'readonly',
  'readOnly',
  'timeout',
  'types',
  'fileMustExist',
  'fileAccess',
  'token',
  'ca',
];
