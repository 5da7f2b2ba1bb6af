import { DISCARD, type Emit, type RowFormat } from '../executor/compile/compiler.js';
import { parseScript, parseStatement } from '../sql/parser.js';
import { readScript } from '../sql/templates.js';
import { exporterFor, type Types, toJavaScript } from '../values/javascript.js';
import type { Value } from '../values/value.js';
import { expandRow } from './expanded-row.js';
import { endOfText, expandedSql, type Logger } from './expanded-sql.js';
import type { ParameterList } from './parameters.js';
import type { Prepared } from './prepared.js';
import type { Session } from './session.js';

const UNWANTED_ROWS: RowFormat = { shape: 'value', exporter: toJavaScript };

export interface RunResult {
  /** How many rows the statement itself inserted, updated or deleted. */
  readonly changes: number;
  /** The rowid of the connection's latest insert. */
  readonly lastInsertRowid: number | bigint;
}

/** What a synchronous connection gives each of its statements. */
export interface StatementContext {
  readonly session: Session;
  readonly types: Types;
  readonly log: Logger | undefined;
}

/** How rows are given. `expanded` is an object for each table, inside one object. */
export type RowShape = RowFormat['shape'] | 'expanded';

/**
 * Runs one prepared statement on values that are already bound, and shapes its rows. `Statement` and the drop-in for
 * better-sqlite3 each add their own rules for binding and for misuse.
 */
export class StatementRunner<Row> {
  readonly prepared: Prepared;
  readonly #source: string;
  readonly #context: StatementContext;
  #shape: RowShape = 'object';
  #format: RowFormat;
  #hasBigInts: boolean;

  constructor(source: string, context: StatementContext, safeIntegers: boolean) {
    this.prepared = context.session.prepare(source);
    this.#source = source;
    this.#context = context;
    this.#hasBigInts = safeIntegers;
    this.#format = { shape: 'object', exporter: exporterFor(context.types, safeIntegers) };
  }

  /** Whether every integer is given as a `bigint`. */
  get hasBigInts(): boolean {
    return this.#hasBigInts;
  }

  /** Turns a shape on, or if it is the present one, off. */
  reshape(shape: RowShape, isOn: boolean): void {
    if (!isOn && this.#shape !== shape) return;
    this.#shape = isOn ? shape : 'object';
    this.#format = { ...this.#format, shape: this.#shape === 'expanded' ? 'array' : this.#shape };
  }

  setSafeIntegers(isOn: boolean): void {
    this.#hasBigInts = isOn;
    this.#format = { ...this.#format, exporter: exporterFor(this.#context.types, isOn) };
  }

  run(values: readonly Value[]): RunResult {
    const { session } = this.#context;
    this.#log(values);
    session.execute(this.prepared, values, this.#format, DISCARD);
    return {
      changes: this.prepared.program.countsChanges ? session.changes : 0,
      lastInsertRowid: this.#hasBigInts ? BigInt(session.lastInsertRowid) : session.lastInsertRowid,
    };
  }

  get(values: readonly Value[]): Row | undefined {
    let first: Row | undefined;
    this.#execute(values, (row) => {
      if (first === undefined) first = row;
      return true;
    });
    return first;
  }

  all(values: readonly Value[]): Row[] {
    const rows: Row[] = [];
    this.#execute(values, (row) => {
      rows.push(row);
      return false;
    });
    return rows;
  }

  /** A query's rows come from a snapshot. A write is done whole before its first row is given. */
  *iterate(values: readonly Value[]): Generator<Row, undefined> {
    const { session } = this.#context;
    if (session.check(this.prepared).program.writes.length > 0) {
      yield* this.all(values);
      return;
    }
    this.#log(values);
    const ready: Row[] = [];
    const emit = this.#shaped((row) => ready.push(row) > 0);
    for (const _ of session.stream(this.prepared, values, this.#format, emit)) {
      for (let i = 0; i < ready.length; i++) yield ready[i];
      ready.length = 0;
    }
    yield* ready;
  }

  #execute(values: readonly Value[], emit: Emit<Row>): void {
    this.#log(values);
    this.#context.session.execute(this.prepared, values, this.#format, this.#shaped(emit));
  }

  #shaped(emit: Emit<Row>): Emit<never> {
    if (this.#shape !== 'expanded') return emit;
    return (values) => emit(expandRow(values, this.prepared.program.columns ?? []) as Row);
  }

  #log(values: readonly Value[]): void {
    const { log } = this.#context;
    log?.(expandedSql(parseStatement(this.#source), values));
  }
}

/** Runs a statement that has no parameters, and whose rows nobody wants. */
export function runCommand({ session, log }: StatementContext, sql: string): void {
  const prepared = session.prepare(sql);
  log?.(sql);
  session.execute(prepared, [], UNWANTED_ROWS, DISCARD);
}

/** Runs the statements of a script until one fails. `bind` gives the values for each one's parameters. */
export function runScript(
  { session, log }: StatementContext,
  script: string,
  bind: (parameters: ParameterList) => readonly Value[],
): void {
  let loggedUpTo = 0;
  // The log needs each statement's own text, which a template does not keep.
  for (const parsed of log === undefined ? readScript(script) : parseScript(script)) {
    const prepared = session.prepareParsed(parsed);
    const values = bind(prepared.parameters);
    if (log !== undefined) {
      log(expandedSql(parsed, values, loggedUpTo).replace(/^[\s;]+/, ''));
      loggedUpTo = endOfText(parsed);
    }
    session.execute(prepared, values, UNWANTED_ROWS, DISCARD);
  }
}
