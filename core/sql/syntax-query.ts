import type { Expression, Name, QualifiedName, Span } from './syntax-expression.js';

/** A whole SELECT or VALUES, with the clauses that apply to all its compound terms. */
export interface Query extends Span {
  readonly kind: 'query';
  readonly with?: readonly CommonTable[];
  readonly first: QueryCore;
  readonly compounds: readonly { readonly operator: CompoundOperator; readonly core: QueryCore }[];
  readonly orderBy: readonly OrderTerm[];
  readonly limit?: Limit;
}

export type CompoundOperator = 'union' | 'union all' | 'intersect' | 'except';

/** As in SQLite, a common table is recursive when it names itself, whether or not RECURSIVE was written. */
export interface CommonTable {
  readonly name: Name;
  readonly columns?: readonly Name[];
  readonly materialized?: boolean;
  readonly query: Query;
}

export type QueryCore = Select | Values;

export interface Select {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly columns: readonly ResultColumn[];
  readonly from?: From;
  readonly where?: Expression;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression;
  readonly windows: readonly { readonly name: Name; readonly spec: WindowSpec }[];
}

export interface Values {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export type ResultColumn =
  | { readonly kind: 'star'; readonly table?: Name }
  /** `o.owner.*`. With one name before the star it is a `star`, since the name may be a table's. */
  | { readonly kind: 'spread'; readonly expression: Expression }
  | {
      readonly kind: 'expression';
      readonly expression: Expression;
      readonly alias?: Name;
      /** The expression as written, with any parentheses around it. */
      readonly text: string;
    };

/** Joins nest to the left. A join on the right of another was written in parentheses, and so is a `FromGroup`. */
export type From = FromTable | FromFunction | FromQuery | FromGroup | Join;

export interface FromTable extends QualifiedName {
  readonly kind: 'table';
  readonly alias?: Name;
  /** The index of INDEXED BY, or `false` for NOT INDEXED. */
  readonly indexedBy?: Name | false;
}

export interface FromFunction extends QualifiedName {
  readonly kind: 'function';
  readonly args: readonly Expression[];
  readonly alias?: Name;
  /** The names in `AS t(a, b)`, for its first columns. */
  readonly columns?: readonly Name[];
}

export interface FromQuery {
  readonly kind: 'subquery';
  readonly query: Query;
  readonly alias?: Name;
  /** The names in `AS t(a, b)`, one for each of its columns. */
  readonly columns?: readonly Name[];
}

export interface FromGroup {
  readonly kind: 'group';
  readonly from: From;
  readonly alias?: Name;
}

export interface Join {
  readonly kind: 'join';
  /** A comma is an inner join. */
  readonly type: 'inner' | 'cross' | 'left' | 'right' | 'full';
  readonly natural: boolean;
  readonly left: From;
  readonly right: From;
  readonly on?: Expression;
  readonly using?: readonly Name[];
}

export interface OrderTerm {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nulls?: 'first' | 'last';
}

export interface Limit {
  readonly count: Expression;
  readonly offset?: Expression;
}

export interface WindowSpec {
  /** The named window that this one extends, as in `OVER (w ORDER BY x)`. */
  readonly base?: Name;
  /** Set for `OVER w`, which is that window itself, frame included. */
  readonly isAlias?: boolean;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderTerm[];
  readonly frame?: Frame;
}

export interface Frame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude: 'no others' | 'current row' | 'group' | 'ties';
}

export type FrameBound =
  | { readonly kind: 'unbounded preceding' | 'current row' | 'unbounded following' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression };
