import type { Index } from '../catalog/objects.js';
import type { AggregateFunction, CallSite, TableFunction, WindowFunction } from '../functions/definition.js';
import type { CompoundOperator, Frame } from '../sql/syntax.js';
import type { Collation } from '../values/collation.js';
import type { Ordering } from '../values/order.js';
import type { Step } from '../values/path.js';
import type { Expr, Variable } from './expr.js';
import type { TableSource } from './table-source.js';

/**
 * A tree of operators, each of which gives rows. A row is the values of variables: an operator defines some, and passes
 * on whichever of its input's are wanted above it, so that nothing lists columns only to carry them.
 *
 * The binder builds a plan, and the optimizer turns it into a faster one of the same kind.
 */
export type Plan =
  | Scan
  | Values
  | FunctionScan
  | Filter
  | Project
  | Join
  | Hash
  | Aggregate
  | Window
  | Sort
  | Limit
  | Distinct
  | Compound
  | Recursive
  | Shared
  | RowCount;

/** A plan, and the columns that it gives as a query. */
export interface Rows {
  readonly plan: Plan;
  readonly outputs: readonly Expr[];
}

export interface Scan {
  readonly kind: 'scan';
  readonly source: TableSource;
  /** The table's indexes, less any that INDEXED BY or NOT INDEXED rules out. They are bound only if asked for. */
  readonly indexes: () => readonly BoundIndex[];
  readonly mustUseIndex?: boolean;
  /**
   * Where to look: the scan gives each row that any of these finds, once. A seek may find too much, since the filter above
   * it still tests every condition. Without any, the scan reads the whole table.
   */
  readonly seeks?: readonly Seek[];
  /** It walks many of the table's own leaves, forwards, so the filter above it should test each leaf's columns as a whole. */
  readonly filtersLeaves?: boolean;
}

export interface BoundIndex {
  readonly index: Index;
  /** For a term with `[*]`, the array whose elements it holds. */
  readonly terms: readonly Expr[];
  readonly where?: Expr;
}

/** A walk over part of an index, or of the table in the order of its key. */
export interface Seek {
  readonly index?: BoundIndex;
  /** For each leading term of the key, what it equals. */
  readonly prefix: readonly SeekTerm[];
  /** What is known of the next term. */
  readonly last?: SeekTerm;
  readonly isReversed?: boolean;
  /** The terms of the key whose order the plan relies on. */
  readonly orderedBy?: readonly number[];
}

export interface SeekTerm {
  /**
   * - `=`, `is` and `in` have one argument.
   * - `range` has the bounds that `low` and `high` announce.
   * - `like` and `glob` have the pattern, and perhaps an escape.
   * - `numeric` has a value that the term equals once its text is read as a number.
   */
  readonly kind: '=' | 'is' | 'in' | 'range' | 'like' | 'glob' | 'numeric';
  readonly args: readonly Expr[];
  readonly low?: '>' | '>=';
  readonly high?: '<' | '<=';
  /**
   * Which other forms of an instant the key can hold. A timestamp equals both its date-time text and its epoch
   * milliseconds, which sort elsewhere, so a seek for one form may have to look for the others too.
   */
  readonly inexact: 'none' | 'text' | 'milliseconds' | 'both';
}

export interface Values {
  readonly kind: 'values';
  readonly columns: readonly Variable[];
  readonly rows: readonly (readonly Expr[])[];
}

/** What a SELECT without FROM selects from. */
export const ONE_ROW: Values = { kind: 'values', columns: [], rows: [[]] };

export interface FunctionScan {
  readonly kind: 'function';
  readonly definition: TableFunction;
  /** One for each parameter; `default` where none was given. */
  readonly args: readonly Expr[];
  /** The function's columns, then its parameters, and last its rowid. */
  readonly columns: readonly Variable[];
}

export interface Filter {
  readonly kind: 'filter';
  readonly input: Plan;
  readonly conditions: readonly Expr[];
}

export interface Project {
  readonly kind: 'project';
  readonly input: Plan;
  readonly definitions: readonly { readonly variable: Variable; readonly expr: Expr }[];
}

/**
 * Runs `right` for each row of `left`, whose variables it may use. That is an index join when `right` seeks by them, and
 * a hash join when it probes by them. A cross join is an inner join whose sides must stay in this order.
 */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'cross' | 'left' | 'right' | 'full';
  readonly left: Plan;
  readonly right: Plan;
  readonly on: readonly Expr[];
}

/**
 * Stores the rows of `input` the first time that it runs, and gives those whose keys hash as the probes do.
 * The filter above it tests that they are equal. With no keys it gives every row.
 */
export interface Hash {
  readonly kind: 'hash';
  readonly input: Plan;
  readonly keys: readonly { readonly stored: Expr; readonly probe: Expr; readonly collation: Collation }[];
  /**
   * An index can find the rows for one probe too. The join then begins with that plan, and stores all of `input` only once
   * the rows and probes of the index have come to `budget`.
   */
  readonly indexed?: { readonly plan: Plan; readonly budget: number };
}

export interface SortTerm extends Ordering {
  readonly expr: Expr;
}

/** Gives its groups in order. Its input's variables come from the group's first row, or the row that `min` or `max` chose. */
export interface Aggregate {
  readonly kind: 'aggregate';
  readonly input: Plan;
  readonly groups: readonly SortTerm[];
  readonly calls: readonly AggregateCall[];
}

export interface AggregateCall {
  readonly variable: Variable;
  readonly definition: AggregateFunction;
  readonly site: CallSite;
  readonly args: readonly Expr[];
  readonly isDistinct: boolean;
  readonly filter?: Expr;
  readonly orderBy: readonly SortTerm[];
}

/** Gives its rows in the order of the partition terms and then the order terms. */
export interface Window {
  readonly kind: 'window';
  readonly input: Plan;
  readonly partitionBy: readonly SortTerm[];
  readonly orderBy: readonly SortTerm[];
  readonly calls: readonly WindowCall[];
}

export interface WindowCall {
  readonly variable: Variable;
  readonly definition: AggregateFunction | WindowFunction;
  readonly site: CallSite;
  readonly args: readonly Expr[];
  readonly filter?: Expr;
  readonly frame: Frame;
  /** The offsets of the frame's start and end, NULL where it has none. */
  readonly offsets: readonly Expr[];
}

/** A stable sort. */
export interface Sort {
  readonly kind: 'sort';
  readonly input: Plan;
  readonly terms: readonly SortTerm[];
  /** The count and offset of a limit above it, so that it need keep only the first rows. */
  readonly top?: readonly Expr[];
  /** Its input comes in the order of the first term, so it stops at the first row that is too far down for the limit. */
  readonly isPresorted?: boolean;
}

export interface Limit {
  readonly kind: 'limit';
  readonly input: Plan;
  readonly count: Expr;
  readonly offset: Expr;
}

/** Passes on the first row with each key. */
export interface Distinct {
  readonly kind: 'distinct';
  readonly input: Plan;
  readonly keys: readonly SortTerm[];
}

/** UNION ALL gives its inputs one after another. The others give distinct rows in order, as SQLite's do. */
export interface Compound {
  readonly kind: 'compound';
  readonly operator: CompoundOperator;
  readonly inputs: readonly Rows[];
  readonly columns: readonly Variable[];
  readonly collations: readonly Collation[];
}

/** Takes a row from a queue, gives it as `columns`, and runs the steps on it, which add to the queue. */
export interface Recursive {
  readonly kind: 'recursive';
  readonly seed: Rows;
  readonly steps: readonly Rows[];
  readonly columns: readonly Variable[];
  /** Set for UNION, which never queues a row twice. */
  readonly distinctBy?: readonly Collation[];
  /** Makes it a priority queue. Each term is one of the columns, or a path inside it. */
  readonly orderBy: readonly (Ordering & { readonly position: number; readonly path: readonly Step[] })[];
}

/** Reads a common table that is computed once for all its readers. */
export interface Shared {
  readonly kind: 'shared';
  readonly table: SharedTable;
  readonly columns: readonly Variable[];
}

export interface SharedTable {
  readonly name: string;
  readonly rows: Rows;
  readonly isMaterialized: boolean;
  readers: number;
}

/** One row, with the number of rows that a table has. */
export interface RowCount {
  readonly kind: 'count';
  readonly source: TableSource;
  readonly columns: readonly Variable[];
}

export function filter(input: Plan, conditions: readonly Expr[]): Plan {
  return conditions.length === 0 ? input : { kind: 'filter', input, conditions };
}

export function project(input: Plan, definitions: Project['definitions']): Plan {
  return definitions.length === 0 ? input : { kind: 'project', input, definitions };
}
