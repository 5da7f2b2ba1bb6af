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

function constant(value: unknown): PropertyDescriptor {
  return { value, enumerable: true };
}

/** The members are described in `PreparedStatement`. */
export class Statement<Row> implements PreparedStatement<unknown[], Row> {
  declare readonly reader: boolean;
  declare readonly readonly: boolean;
  declare readonly source: string;
  declare readonly database: Connection;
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
    const { prepared } = this.#runner;
    this.#binder = new Binder(prepared.parameters);
    Object.defineProperty(this, 'reader', constant(isPragma || prepared.program.columns !== undefined));
    Object.defineProperty(this, 'readonly', constant(isReadOnly(prepared, source)));
    Object.defineProperty(this, 'source', constant(source));
    Object.defineProperty(this, 'database', constant(database));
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
    return describeColumns(state.execute(() => state.session.check(this.#runner.prepared)));
  }

  #reshape(method: string, shape: RowShape, toggle: readonly unknown[]): this {
    this.#requireReader(method);
    this.#requireUnused();
    this.#runner.reshape(shape, toggleOf(toggle));
    return this;
  }

  #requireReader(method: string): void {
    if (!this.reader) throw new TypeError(`The ${method}() method is only for statements that return data`);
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
    if (!this.reader) throw new TypeError('This statement does not return data. Use run() instead');
    this.#requireFree();
    return this.#values(parameters);
  }

  #values(parameters: readonly unknown[]): readonly Value[] {
    if (this.#bound === undefined) return this.#binder.bind(parameters);
    if (parameters.length > 0) throw new TypeError('This statement already has bound parameters');
    return this.#bound;
  }
}
