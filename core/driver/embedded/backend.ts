import { Database, sessionOf, typesOf } from '../../database/database.js';
import { DATABASE_OPTIONS, type DatabaseOptions, isReadOnly, settingsFor } from '../../database/options.js';
import { Session } from '../../database/session.js';
import type { SharedStore } from '../../database/shared-store.js';
import { userAggregate, userFunction } from '../../database/user-functions.js';
import type { Settings } from '../../executor/run.js';
import type { FunctionDefinition } from '../../functions/definition.js';
import type { FunctionRegistry } from '../../functions/registry.js';
import { SheafError } from '../../values/error.js';
import type { Types } from '../../values/javascript.js';
import type { Backend } from '../backend.js';
import type { DriverOptions } from '../options.js';
import { type ConnectionDefaults, EmbeddedConnection } from './connection.js';
import { badOption } from './statement.js';

/** A database in this process. Each connection is a session beside that of a `Database`, on the same store. */
export class EmbeddedBackend implements Backend, ConnectionDefaults {
  readonly types: Types;
  readonly safeIntegers: boolean;
  readonly database: Database;
  /** The `Database`'s own session, whose functions all the others follow. */
  readonly #model: Session;
  readonly #shared: SharedStore;
  readonly #settings: Settings;
  readonly #isReadOnly: boolean;
  readonly #definitions: readonly FunctionDefinition[];
  #functions: { readonly base: FunctionRegistry; readonly all: FunctionRegistry } | undefined;

  constructor(source: string | Database, options: DriverOptions) {
    checkOptions(options);
    if (typeof source !== 'string' && !source.open) throw new SheafError('the Database is closed', 'SQLITE_MISUSE');
    this.types = options.types ?? (typeof source === 'string' ? 'native' : typesOf(source));
    this.safeIntegers = options.safeIntegers ?? false;
    this.#definitions = definitionsOf(options, this.types);
    const database = typeof source === 'string' ? new Database(source, databaseOptionsIn(options)) : source;
    this.database = database;
    this.#model = sessionOf(database);
    this.#shared = this.#model.shared.retain();
    this.#settings = overridden(this.#model.settings, options);
    this.#isReadOnly = database.readonly || isReadOnly(options);
    if (database !== source) database.close();
  }

  functions(): FunctionRegistry {
    const base = this.#model.functions;
    if (this.#functions?.base !== base) {
      this.#functions = { base, all: this.#definitions.reduce((all, definition) => all.with(definition), base) };
    }
    return this.#functions.all;
  }

  connect(): EmbeddedConnection {
    return new EmbeddedConnection(new Session(this.#shared.retain(), this.#settings, this.#isReadOnly), this);
  }

  close(): void {
    this.#shared.release();
  }
}

function databaseOptionsIn(options: DriverOptions): DatabaseOptions {
  return Object.fromEntries(DATABASE_OPTIONS.map((name) => [name, options[name]]));
}

function checkOptions(options: DriverOptions): void {
  settingsFor(databaseOptionsIn(options));
  const { synchronous = 'full', foreignKeys = true } = options;
  if (!['full', 'normal', 'off'].includes(synchronous)) {
    throw badOption('synchronous', "'full', 'normal' or 'off'", synchronous);
  }
  if (typeof foreignKeys !== 'boolean') throw badOption('foreignKeys', 'true or false', foreignKeys);
}

function overridden(settings: Settings, options: DriverOptions): Settings {
  return {
    ...settings,
    deferForeignKeys: false,
    foreignKeys: options.foreignKeys ?? settings.foreignKeys,
    durability: options.synchronous ?? settings.durability,
    busyTimeout: options.timeout ?? settings.busyTimeout,
    workBytes: options.workBytes ?? settings.workBytes,
    statementTimeout: options.statementTimeout ?? settings.statementTimeout,
    statementBytes: options.statementBytes ?? settings.statementBytes,
    fileAccess: settings.fileAccess && settingsFor(databaseOptionsIn(options)).fileAccess,
  };
}

function definitionsOf(options: DriverOptions, types: Types): FunctionDefinition[] {
  const { functions = {}, aggregates = {}, safeIntegers } = options;
  return [
    ...Object.entries(functions).map(([name, given]) => {
      const { implementation, ...rest } = typeof given === 'function' ? { implementation: given } : { ...given };
      return userFunction(name, { safeIntegers, ...rest }, implementation, types);
    }),
    ...Object.entries(aggregates).map(([name, given]) => userAggregate(name, { safeIntegers, ...given }, types)),
  ];
}
