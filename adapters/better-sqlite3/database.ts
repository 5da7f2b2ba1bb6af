import type { BackupProgress } from '../../core/database/database.js';
import { serializeSession } from '../../core/database/serialization.js';
import { runScript } from '../../core/database/statement-runner.js';
import type { AggregateOptions, UserFunction } from '../../core/database/user-functions.js';
import type { TableOptions } from '../../core/database/user-table.js';
import type { BackupSettings, Connection, CopyOptions, OpeningOptions, StatementFor, Transactional } from './api.js';
import {
  attachedOption,
  booleanOption,
  requireFunction,
  requireMain,
  requireOptions,
  requireString,
  toggleOf,
} from './arguments.js';
import { backUp } from './backup.js';
import type { ConnectionState } from './connection-state.js';
import { defineAggregate, defineFunction } from './functions.js';
import { isInMemory, open } from './open.js';
import { SqliteError } from './sqlite-error.js';
import { Statement } from './statement.js';
import { defineTable } from './table.js';
import { transaction } from './transaction.js';

/** A symbol and not a private field, so that the methods work through a `Proxy`, as better-sqlite3's do. */
const STATE = Symbol('state');

/** What `console.log` shows of a database: the values of its getters. */
const Inspection = class Database {};

/** The members are described in `Connection`. */
export class Database implements Connection {
  declare readonly name: string;
  declare readonly open: boolean;
  declare readonly inTransaction: boolean;
  declare readonly readonly: boolean;
  declare readonly memory: boolean;
  declare private readonly [STATE]: ConnectionState;

  constructor(filename?: string | Buffer | null, options?: OpeningOptions | null) {
    const source = filename ?? '';
    const name = Buffer.isBuffer(source) ? ':memory:' : source;
    requireString(name, 'first');
    const state = open(source, options ?? {});
    const { session } = state;
    const getter = (get: () => unknown): PropertyDescriptor => ({ get, enumerable: true });
    Object.defineProperties(this, {
      [STATE]: { value: state },
      name: getter(() => name),
      open: getter(() => session.isOpen),
      inTransaction: getter(() => session.inTransaction),
      readonly: getter(() => session.isReadOnly),
      memory: getter(() => isInMemory(name)),
    });
  }

  prepare<Parameters, Row>(sql: string): StatementFor<Parameters, Row>;
  prepare(sql: string): Statement<unknown> {
    requireString(sql, 'first');
    return new Statement(sql, this, this[STATE]);
  }

  transaction<Body extends UserFunction>(body: Body): Transactional<Body> {
    requireFunction(body, 'first');
    this[STATE].requireReady();
    return transaction(body, this, this[STATE]);
  }

  exec(script: string): this {
    requireString(script, 'first');
    const state = this[STATE];
    state.requireWritable();
    // A script has no arguments, and SQLite reads a parameter that was never bound as NULL.
    state.execute(() => runScript(state, script, ({ count }) => new Array(count).fill(null)));
    return this;
  }

  pragma(pragma: string, options?: { readonly simple?: boolean } | null): unknown {
    requireString(pragma, 'first');
    requireOptions(options ?? {}, 'second');
    const isSimple = booleanOption(options ?? {}, 'simple');
    this[STATE].requireWritable();
    const statement = new Statement(`PRAGMA ${pragma}`, this, this[STATE], true);
    return isSimple ? statement.pluck().get() : statement.all();
  }

  function(name: string, options: unknown, implementation?: UserFunction): this {
    if (typeof options === 'function') defineFunction(this[STATE], name, {}, options);
    else defineFunction(this[STATE], name, options ?? {}, implementation);
    return this;
  }

  aggregate<State>(name: string, options: AggregateOptions<State>): this {
    defineAggregate(this[STATE], name, options);
    return this;
  }

  table(name: string, options: TableOptions): this {
    defineTable(this[STATE], name, options);
    return this;
  }

  backup(filename: string, options?: BackupSettings | null): Promise<BackupProgress> {
    return backUp(this[STATE], filename, options ?? {});
  }

  serialize(options?: CopyOptions | null): Buffer {
    requireOptions(options ?? {}, 'first');
    const attached = attachedOption(options ?? {});
    const state = this[STATE];
    state.requireIdle();
    requireMain(attached);
    return state.execute(() => serializeSession(state.session));
  }

  loadExtension(path: string, ...entryPoint: unknown[]): this {
    requireString(path, 'first');
    if (entryPoint.length > 0) requireString(entryPoint[0], 'second');
    this[STATE].requireIdle();
    throw new SqliteError(`cannot load ${path}: Sheaf does not run SQLite's extensions`, 'SQLITE_ERROR');
  }

  defaultSafeIntegers(...toggle: unknown[]): this {
    this[STATE].safeIntegers = toggleOf(toggle);
    return this;
  }

  unsafeMode(...toggle: unknown[]): this {
    this[STATE].isUnsafe = toggleOf(toggle);
    return this;
  }

  close(): this {
    const state = this[STATE];
    if (!state.session.isOpen) return this;
    state.requireIdle();
    state.execute(() => state.session.close());
    return this;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return Object.assign(new Inspection(), this);
  }
}
