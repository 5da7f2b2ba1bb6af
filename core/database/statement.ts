import { REST_NAME } from '../catalog/names.js';
import { quoteName } from '../sql/quote.js';
import { SheafError } from '../values/error.js';
import type { Value } from '../values/value.js';
import type { Database } from './database.js';
import type { Prepared } from './prepared.js';
import { type RunResult, type StatementContext, StatementRunner } from './statement-runner.js';

export type { RunResult };

/** A result column. All but its name are null unless it comes straight from a table. */
export interface ColumnDefinition {
  readonly name: string;
  readonly column: string | null;
  readonly table: string | null;
  readonly database: string | null;
  readonly type: string | null;
}

export function describeColumns({ program }: Prepared): ColumnDefinition[] {
  return (program.columns ?? []).map(({ name, declared }) => ({
    name,
    column: declared?.field.name ?? null,
    table: declared?.table.name ?? null,
    database: declared?.table.database ?? null,
    type: declared?.field.declaredType || null,
  }));
}

/**
 * A prepared statement. It plans itself again when the schema changes.
 *
 * @example
 * const find = db.prepare<{ id: number }>('SELECT id FROM users WHERE address.city = ?');
 * find.all('Lyon');
 */
export class Statement<Row = unknown> {
  readonly #database: Database;
  readonly #context: StatementContext;
  readonly #runner: StatementRunner<Row>;
  readonly #prepared: Prepared;
  #bound: readonly Value[] | undefined;
  #openIterators = 0;

  /** @internal */
  constructor(
    /** The SQL that it was prepared from. */
    readonly source: string,
    database: Database,
    context: StatementContext,
    safeIntegers: boolean,
  ) {
    this.#database = database;
    this.#context = context;
    this.#runner = new StatementRunner(source, context, safeIntegers);
    this.#prepared = this.#runner.prepared;
  }

  /** The connection that prepared it. */
  get database(): Database {
    return this.#database;
  }

  /** Whether one of its iterators has not ended yet. The statement can be run again meanwhile. */
  get busy(): boolean {
    return this.#openIterators > 0 && this.#context.session.isOpen;
  }

  /** Whether it gives rows. */
  get reader(): boolean {
    return this.#prepared.program.columns !== undefined;
  }

  /** Whether it leaves the database as it is. */
  get readonly(): boolean {
    return this.#prepared.program.writes.length === 0;
  }

  /**
   * Runs it and drops any rows.
   *
   * @example
   * const { lastInsertRowid } = db.prepare('INSERT INTO users VALUES ?').run({ name: 'Ada' });
   */
  run(...parameters: unknown[]): RunResult {
    return this.#runner.run(this.#values(parameters));
  }

  /** The first row, or `undefined` if there is none. */
  get(...parameters: unknown[]): Row | undefined {
    return this.#runner.get(this.#values(parameters));
  }

  /** Every row. */
  all(...parameters: unknown[]): Row[] {
    return this.#runner.all(this.#values(parameters));
  }

  /**
   * The rows one at a time, as they were when the first was asked for. The connection can be used meanwhile.
   *
   * @example
   * for (const user of db.prepare('SELECT * FROM users').iterate()) rename.run(user.name.trim(), user.id);
   */
  iterate(...parameters: unknown[]): IterableIterator<Row> {
    const rows = this.#iterate(this.#values(parameters));
    // A generator that has not started would skip its `finally` when it is closed.
    rows.next();
    return rows as IterableIterator<Row>;
  }

  /** Pauses once before it does anything, and then gives the rows. */
  *#iterate(values: readonly Value[]): Generator<Row | undefined, undefined> {
    this.#openIterators++;
    try {
      yield;
      yield* this.#runner.iterate(values);
    } finally {
      this.#openIterators--;
    }
  }

  /** The result columns. An open table's undeclared fields are the one column `...`. */
  columns(): ColumnDefinition[] {
    return describeColumns(this.#context.session.check(this.#prepared));
  }

  /**
   * The undeclared fields that it reads and that no row of their table has. Such a field reads as NULL, and is often a
   * misspelling. To find them may take a scan of each table.
   *
   * @example
   * db.prepare('SELECT * FROM users WHERE nmae = ?').unknownFields(); // [{ table: 'users', field: 'nmae' }]
   */
  unknownFields(): { table: string; field: string }[] {
    const { session } = this.#context;
    const read = session.check(this.#prepared).program.undeclaredFields ?? [];
    const distinct = read.filter(
      (a, index) => read.findIndex((b) => a.table === b.table && a.field === b.field) === index,
    );
    return distinct
      .filter(({ table, field }) => {
        const sql = `SELECT 1 FROM ${table.database}.${quoteName(table.name)} WHERE has_field("${REST_NAME}", ?)`;
        return new StatementRunner(sql, { session, types: 'native', log: undefined }, false).get([field]) === undefined;
      })
      .map(({ table, field }) => ({ table: table.name, field }));
  }

  /** Makes each row an array, in the order of `columns()`. */
  raw(isOn = true): this {
    this.#runner.reshape('array', isOn);
    return this;
  }

  /** Makes each row just its first column. */
  pluck(isOn = true): this {
    this.#runner.reshape('value', isOn);
    return this;
  }

  /**
   * Groups each row's columns by their tables. Those that do not come straight from a table are under `$`.
   *
   * @example
   * db.prepare('SELECT name, 1 AS one FROM users').expand().get(); // { users: { name: 'Ada' }, $: { one: 1 } }
   */
  expand(isOn = true): this {
    this.#runner.reshape('expanded', isOn);
    return this;
  }

  /** Makes every integer a `bigint`, and not only those beyond the safe range. */
  safeIntegers(isOn = true): this {
    this.#runner.setSafeIntegers(isOn);
    return this;
  }

  /** Fixes the parameters for every later run. */
  bind(...parameters: unknown[]): this {
    if (this.#bound !== undefined)
      throw new SheafError('The bind() method can only be invoked once per statement object', 'SQLITE_MISUSE');
    this.#bound = this.#values(parameters);
    return this;
  }

  #values(parameters: readonly unknown[]): readonly Value[] {
    if (this.#bound === undefined) return this.#prepared.parameters.bindArguments(parameters, this.#context.types);
    if (parameters.length === 0) return this.#bound;
    throw new SheafError('This statement already has bound parameters', 'SQLITE_MISUSE');
  }
}
