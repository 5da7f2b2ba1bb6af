import type { Collation } from '../values/collation.js';
import type { Integer, Value } from '../values/value.js';

export type FunctionDefinition = ScalarFunction | JsonFunction | AggregateFunction | WindowFunction;

interface Described {
  /** In lower case. Definitions may share a name if their arities differ. */
  readonly name: string;
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  /** One line of help: a call, a colon, and what it gives. */
  readonly help: string;
}

/** What functions may ask of the connection that runs them. */
export interface FunctionContext {
  /** Milliseconds since 1970. It is the same throughout a statement. */
  now(): number;
  /** Runs a test that changes nothing and may take very long. It is stopped if the statement's time runs out. */
  beforeDeadline(test: () => boolean): boolean;
  readonly changes: number;
  readonly totalChanges: number;
  readonly lastInsertRowid: Integer;
  readonly sequences: Sequences;
}

/** A connection's sequences, by their names. */
export interface Sequences {
  /** Advances a sequence, as part of the current transaction. */
  next(sequence: string): Integer;
  /** The value that a sequence gave last, if it has given any. */
  last(sequence: string): Integer | null;
  /** Makes a sequence go on as if it had just given this value. */
  setLast(sequence: string, value: Integer): void;
}

/** One place in a statement where a function is called. An implementation made for it may remember its last pattern or path. */
export interface CallSite {
  readonly context: FunctionContext;
  /** The collation of the first argument that has one. */
  readonly collation: Collation;
  readonly argumentCount: number;
  /** Set inside a CHECK, an index or a generated column, whose values must never change: `a CHECK constraint`. */
  readonly mustBeDeterministicIn?: string;
  /** Whether the call is part of the main database's schema, as in a view, a trigger or a CHECK. */
  readonly isInSchema?: boolean;
  /** Present only with OVER, and true for a frame whose start moves. Some aggregates have an `inverse` only then, because it costs memory. */
  readonly moving?: boolean;
}

export interface ScalarFunction extends Described {
  readonly kind: 'scalar';
  /** Whether equal arguments give equal results throughout a statement, so that a call may be moved or shared. */
  readonly deterministic: boolean;
  /** The implementation is called with exactly `site.argumentCount` arguments. */
  create(site: CallSite): (...args: Value[]) => Value;
}

/**
 * Text that is known to be JSON, so that another JSON function embeds it and does not quote it. It only ever passes
 * from one such function to the next: everywhere else the planner unwraps it to plain text.
 */
export class JsonText {
  readonly #build: ((keepsTypes: boolean) => Value) | undefined;

  constructor(
    readonly text: string,
    build?: (keepsTypes: boolean) => Value,
  ) {
    this.#build = build;
  }

  /**
   * The same JSON as a value, in which the timestamps and blobs of the function's inputs are still timestamps and blobs.
   * It is built only when the JSON is stored. It is `undefined` if the text says all that is known.
   * With `keepsTypes`, so are the booleans and timestamps that were put into it, which SQLite makes numbers and text.
   */
  toValue(keepsTypes: boolean): Value | undefined {
    return this.#build?.(keepsTypes);
  }
}

export type JsonArgument = Value | JsonText;

/** A deterministic scalar function that tells JSON from plain text, in its arguments and its result. */
export interface JsonFunction extends Described {
  readonly kind: 'json';
  create(site: CallSite): (...args: JsonArgument[]) => JsonArgument;
}

/** The state of an aggregate over one group or one window frame. */
export interface Accumulator<Argument = Value> {
  step(...args: Argument[]): void;
  /** Only `min` and `max` have it: whether the last step's row is now the one whose other columns the query shows. */
  readonly choseLastRow?: boolean;
  /** Takes back the oldest row still in. Without it, a moving frame is summed afresh for each row. */
  inverse?(...args: Argument[]): void;
  /** May be asked between steps. */
  result(): Value;
}

export interface AggregateFunction extends Described {
  readonly kind: 'aggregate';
  /** Its arguments may be `JsonText`, and its result is text that holds JSON. */
  readonly json?: boolean;

  /** For a JSON aggregate, the one that gives the same JSON as an array or a document. */
  readonly asValue?: AggregateFunction;
  /** Its accumulator is not known to grow with the number of rows. */
  readonly hasFixedSize?: boolean;
  /** Throws if it may not be called there. The planner asks, whereas `create` waits until the statement is compiled or run. */
  checkCall?(site: CallSite): void;
  /** Returns what starts each group. */
  create(site: CallSite): () => Accumulator<Value> | Accumulator<JsonArgument>;
}

/** The current row of a window's partition. Positions count from 0 within the partition. */
export interface WindowRow {
  readonly position: number;
  readonly partitionSize: number;
  /** The rows that tie with this one are those from `peersStart` up to, but not including, `peersEnd`. */
  readonly peersStart: number;
  readonly peersEnd: number;
  /** How many groups of peers come before this row's. */
  readonly peerGroup: number;
  /** How many rows the frame has. */
  frameSize(): number;
  /** The position of the frame's row `nth`, from 0. */
  framePosition(nth: number): number;
  /** An argument of the call, as evaluated on the row at `position`. */
  argument(index: number, position: number): Value;
}

/** A function that exists only with OVER. Every aggregate works there too. */
export interface WindowFunction extends Described {
  readonly kind: 'window';
  /** Without this, the frame means nothing to it, and its offsets are not even checked. */
  readonly readsFrame?: boolean;
  create(site: CallSite): (row: WindowRow) => Value;
}

/** A function that stands in FROM and gives rows. */
export interface TableFunction {
  readonly name: string;
  readonly help: string;
  readonly columns: readonly string[];
  /** Hidden columns that hold the arguments. `WHERE parameter = x` supplies one as well as a call does. */
  readonly parameters: readonly string[];
  /** A column holds JSON, for the JSON functions, on the rows where `typeColumn` says `array` or `object`. */
  readonly json?: { readonly column: string; readonly typeColumn: string };
  /** Whether `alias.name` reads a field of the column `value`, where `name` is none of the columns. */
  readonly hasFields?: boolean;
  /** Set for the user's own, whose uses `planner/bind/user-table.ts` checks. With `directOnly`, no view or trigger may read it. */
  readonly user?: { readonly directOnly: boolean };
  /** Set if its rows have rowids, which count up from this. */
  readonly firstRowid?: number;
  /**
   * Each row has a value for every one of `columns`. With `json`, one more may follow: that JSON as the array or
   * document that it came from. An argument that was not supplied is `undefined`.
   */
  rows(args: readonly (Value | undefined)[]): Iterable<readonly Value[]>;
}

/**
 * Defines a deterministic function that needs nothing from its call site.
 *
 * @example
 * scalar('unicode', [1, 1], 'unicode(text): the code point of the first character', (text) => …)
 */
export function scalar(
  name: string,
  arity: readonly [number, number],
  help: string,
  call: (...args: Value[]) => Value,
): ScalarFunction {
  return { kind: 'scalar', name, arity, help, deterministic: true, create: () => call };
}
