import { REST_NAME } from '../catalog/names.js';
import { DISCARD, type RowFormat } from '../executor/compile/compiler.js';
import { quoteName } from '../sql/quote.js';
import { SheafError } from '../values/error.js';
import { exporterFor, type Types } from '../values/javascript.js';
import type { Value } from '../values/value.js';
import type { Prepared } from './prepared.js';
import type { Session } from './session.js';

export interface RunResult {
  /** How many rows the statement itself inserted, updated or deleted. */
  readonly changes: number;
  /** The rowid of the connection's latest insert. */
  readonly lastInsertRowid: number | bigint;
}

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
  readonly #session: Session;
  readonly #prepared: Prepared;
  readonly #types: Types;
  #format: RowFormat;
  #hasBigInts: boolean;
  #bound: readonly Value[] | undefined;

  /** @internal */
  constructor(
    /** The SQL that it was prepared from. */
    readonly source: string,
    session: Session,
    types: Types,
    safeIntegers: boolean,
  ) {
    this.#session = session;
    this.#prepared = session.prepare(source);
    this.#types = types;
    this.#hasBigInts = safeIntegers;
    this.#format = { shape: 'object', exporter: exporterFor(types, safeIntegers) };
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
    const session = this.#session;
    session.execute(this.#prepared, this.#values(parameters), this.#format, DISCARD);
    return {
      changes: this.#prepared.program.countsChanges ? session.changes : 0,
      lastInsertRowid: this.#hasBigInts ? BigInt(session.lastInsertRowid) : session.lastInsertRowid,
    };
  }

  /** The first row, or `undefined` if there is none. */
  get(...parameters: unknown[]): Row | undefined {
    let first: Row | undefined;
    this.#session.execute<Row>(this.#prepared, this.#values(parameters), this.#format, (row) => {
      if (first === undefined) first = row;
      return true;
    });
    return first;
  }

  /** Every row. */
  all(...parameters: unknown[]): Row[] {
    return this.#all(this.#values(parameters));
  }

  #all(values: readonly Value[]): Row[] {
    const rows: Row[] = [];
    this.#session.execute<Row>(this.#prepared, values, this.#format, (row) => {
      rows.push(row);
      return false;
    });
    return rows;
  }

  /**
   * The rows one at a time, as they were when the first was asked for. The connection can be used meanwhile.
   *
   * @example
   * for (const user of db.prepare('SELECT * FROM users').iterate()) rename.run(user.name.trim(), user.id);
   */
  iterate(...parameters: unknown[]): IterableIterator<Row> {
    return this.#iterate(this.#values(parameters));
  }

  *#iterate(values: readonly Value[]): Generator<Row, undefined> {
    if (this.#session.check(this.#prepared).program.writes.length > 0) {
      yield* this.#all(values);
      return;
    }
    const ready: Row[] = [];
    for (const _ of this.#session.stream<Row>(this.#prepared, values, this.#format, (row) => ready.push(row) > 0)) {
      for (let i = 0; i < ready.length; i++) yield ready[i];
      ready.length = 0;
    }
    yield* ready;
  }

  /** The result columns. An open table's undeclared fields are the one column `...`. */
  columns(): ColumnDefinition[] {
    return describeColumns(this.#session.check(this.#prepared));
  }

  /**
   * The undeclared fields that it reads and that no row of their table has. Such a field reads as NULL, and is often a
   * misspelling. To find them may take a scan of each table.
   *
   * @example
   * db.prepare('SELECT * FROM users WHERE nmae = ?').unknownFields(); // [{ table: 'users', field: 'nmae' }]
   */
  unknownFields(): { table: string; field: string }[] {
    const session = this.#session;
    const read = session.check(this.#prepared).program.undeclaredFields ?? [];
    const distinct = read.filter(
      (a, index) => read.findIndex((b) => a.table === b.table && a.field === b.field) === index,
    );
    return distinct
      .filter(({ table, field }) => {
        const sql = `SELECT 1 FROM ${table.database}.${quoteName(table.name)} WHERE has_field("${REST_NAME}", ?)`;
        return new Statement(sql, session, 'native', false).get(field) === undefined;
      })
      .map(({ table, field }) => ({ table: table.name, field }));
  }

  /** Makes each row an array, in the order of `columns()`. */
  raw(isOn = true): this {
    return this.#reshape('array', isOn);
  }

  /** Makes each row just its first column. */
  pluck(isOn = true): this {
    return this.#reshape('value', isOn);
  }

  #reshape(shape: RowFormat['shape'], isOn: boolean): this {
    if (isOn || this.#format.shape === shape) this.#format = { ...this.#format, shape: isOn ? shape : 'object' };
    return this;
  }

  /** Makes every integer a `bigint`, and not only those beyond the safe range. */
  safeIntegers(isOn = true): this {
    this.#hasBigInts = isOn;
    this.#format = { ...this.#format, exporter: exporterFor(this.#types, isOn) };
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
    if (this.#bound === undefined) return this.#prepared.parameters.bindArguments(parameters, this.#types);
    if (parameters.length === 0) return this.#bound;
    throw new SheafError('This statement already has bound parameters', 'SQLITE_MISUSE');
  }
}
