import type { Prepared } from '../../core/database/prepared.js';
import { type ColumnDefinition, describeColumns } from '../../core/database/statement.js';
import { type RowShape, type RunResult, StatementRunner } from '../../core/database/statement-runner.js';
import { parseStatement } from '../../core/sql/parser.js';
import type { Value } from '../../core/values/value.js';
import type { Connection, PreparedStatement } from './api.js';
import { toggleOf } from './arguments.js';
import { Binder } from './binder.js';
import { ConnectionState } from './connection-state.js';
import { StatementIterator } from './statement-iterator.js';

/** SQLite calls a statement read-only by its kind, so `DROP TABLE IF EXISTS` is not, even with nothing to drop. */
function isReadOnly({ program, control }: Prepared, source: string): boolean {
  if (control !== undefined) return control.kind !== 'begin' || control.mode !== 'immediate';
  if (program.writes.length > 0) return false;
  return program.columns !== undefined || parseStatement(source).statement.kind === 'pragma';
}

/** SQLite keeps these types as a code, and so reports them in capitals. Any other keeps its spelling. */
const STANDARD_TYPE = /^(?:any|blob|int|integer|real|text)$/i;

/** What `console.log` shows of a statement: the values of its getters. */
const Inspection = class Statement {};

/** The members are described in `PreparedStatement`. */
export class Statement<Row> implements PreparedStatement<unknown[], Row> {
  readonly #source: string;
  readonly #database: Connection;
  readonly #isReader: boolean;
  readonly #state: ConnectionState;
  readonly #runner: StatementRunner<Row>;
  readonly #binder: Binder;
  #bound: readonly Value[] | undefined;
  #isIterating = false;

  /** A statement of `db.pragma` counts as a reader, whether or not it gives rows. */
  constructor(source: string, database: Connection, state: ConnectionState, isPragma = false) {
    if (!(state instanceof ConnectionState))
      throw new TypeError('Statements can only be constructed by the db.prepare() method');
    state.requireReady();
    this.#state = state;
    this.#runner = state.execute(() => new StatementRunner<Row>(source, state, state.safeIntegers));
    const { parameters, program } = this.#runner.prepared;
    this.#binder = Binder.of(parameters);
    this.#source = source;
    this.#database = database;
    this.#isReader = isPragma || program.columns !== undefined;
  }

  get source(): string {
    return this.#source;
  }

  get database(): Connection {
    return this.#database;
  }

  get reader(): boolean {
    return this.#isReader;
  }

  get readonly(): boolean {
    return isReadOnly(this.#runner.prepared, this.#source);
  }

  get busy(): boolean {
    return this.#isIterating;
  }

  run(...parameters: unknown[]): RunResult {
    this.#requireFree();
    this.#state.requireWritable();
    const values = this.#values(parameters);
    const result = this.#state.execute(() => this.#runner.run(values));
    const { changes, lastInsertRowid } = result;
    const isRounded = typeof lastInsertRowid === 'bigint' && !this.#runner.hasBigInts;
    return isRounded ? { changes, lastInsertRowid: Number(lastInsertRowid) } : result;
  }

  get(...parameters: unknown[]): Row | undefined {
    const values = this.#valuesForRows(parameters);
    return this.#state.execute(() => this.#runner.get(values));
  }

  all(...parameters: unknown[]): Row[] {
    const values = this.#valuesForRows(parameters);
    return this.#state.execute(() => this.#runner.all(values));
  }

  iterate(...parameters: unknown[]): IterableIterator<Row> {
    const rows = this.#runner.iterate(this.#valuesForRows(parameters));
    this.#isIterating = true;
    return new StatementIterator(this, rows, this.#state, () => {
      this.#isIterating = false;
    });
  }

  bind(...parameters: unknown[]): this {
    if (this.#bound !== undefined)
      throw new TypeError('The bind() method can only be invoked once per statement object');
    this.#requireFree();
    this.#bound = this.#binder.bind(parameters);
    return this;
  }

  pluck(...toggle: unknown[]): this {
    return this.#reshape('pluck', 'value', toggle);
  }

  expand(...toggle: unknown[]): this {
    return this.#reshape('expand', 'expanded', toggle);
  }

  raw(...toggle: unknown[]): this {
    return this.#reshape('raw', 'array', toggle);
  }

  safeIntegers(...toggle: unknown[]): this {
    this.#requireUnused();
    this.#runner.setSafeIntegers(toggleOf(toggle));
    return this;
  }

  columns(): ColumnDefinition[] {
    this.#requireReader('columns');
    const state = this.#state;
    state.requireReady();
    const columns = describeColumns(state.execute(() => state.session.check(this.#runner.prepared)));
    return columns.map((column) => ({
      ...column,
      type: column.type?.replace(STANDARD_TYPE, (type) => type.toUpperCase()) ?? null,
    }));
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    const { busy, reader, readonly, source, database } = this;
    return Object.assign(new Inspection(), { busy, reader, readonly, source, database });
  }

  #reshape(method: string, shape: RowShape, toggle: readonly unknown[]): this {
    this.#requireReader(method);
    this.#requireUnused();
    this.#runner.reshape(shape, toggleOf(toggle));
    return this;
  }

  #requireReader(method: string): void {
    if (!this.#isReader) throw new TypeError(`The ${method}() method is only for statements that return data`);
  }

  #requireUnused(): void {
    this.#state.requireNotExecuting();
    if (this.#isIterating) throw new TypeError('This statement is busy executing a query');
  }

  #requireFree(): void {
    this.#state.requireOpen();
    this.#requireUnused();
  }

  #valuesForRows(parameters: readonly unknown[]): readonly Value[] {
    if (!this.#isReader) throw new TypeError('This statement does not return data. Use run() instead');
    this.#requireFree();
    return this.#values(parameters);
  }

  #values(parameters: readonly unknown[]): readonly Value[] {
    if (this.#bound === undefined) return this.#binder.bind(parameters);
    if (parameters.length > 0) throw new TypeError('This statement already has bound parameters');
    return this.#bound;
  }
}
