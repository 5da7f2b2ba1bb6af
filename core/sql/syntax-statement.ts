import type { Value } from '../values/value.js';
import type { Expression, Name, PathStep, QualifiedName, Span } from './syntax-expression.js';
import type { CommonTable, From, FromTable, Limit, OrderTerm, Query, ResultColumn } from './syntax-query.js';
import type { SchemaStatement } from './syntax-schema.js';

export type Statement = Query | Write | SchemaStatement | TransactionStatement | Pragma | Maintenance | Explain;

/** One statement, with the text that its spans point into. */
export interface ParsedStatement extends Span {
  readonly statement: Statement;
  readonly source: string;
  /** For each parameter, its name with the prefix (`:id`, `?2`), or `undefined` for a plain `?` and for a gap. */
  readonly parameters: readonly (string | undefined)[];
  /** Set for a template, whose tree has a parameter in place of each of these values. The user's statement has no parameters. */
  readonly literals?: { readonly values: readonly Value[]; original(): ParsedStatement };
}

export type Write = Insert | Update | Delete;

export type ConflictPolicy = 'rollback' | 'abort' | 'fail' | 'ignore' | 'replace';

interface WriteClauses {
  readonly with?: readonly CommonTable[];
  readonly table: FromTable;
  readonly returning?: readonly ResultColumn[];
}

/** `REPLACE INTO` is an insert with the policy `replace`. */
export interface Insert extends WriteClauses {
  readonly kind: 'insert';
  readonly policy?: ConflictPolicy;
  readonly columns?: readonly Name[];
  readonly source:
    | Query
    | { readonly kind: 'default values' }
    /** `VALUES {a: 1}, ?`: each row is one document, without parentheses. */
    | { readonly kind: 'documents'; readonly documents: readonly Expression[] };
  readonly upserts: readonly Upsert[];
}

export interface Upsert {
  readonly target?: { readonly terms: readonly OrderTerm[]; readonly where?: Expression };
  readonly action:
    | { readonly kind: 'nothing' | 'replace' | 'merge' }
    | { readonly kind: 'update'; readonly assignments: readonly Assignment[]; readonly where?: Expression };
}

export interface Update extends WriteClauses {
  readonly kind: 'update';
  readonly policy?: ConflictPolicy;
  readonly assignments: readonly Assignment[];
  readonly unset: readonly Target[];
  readonly from?: From;
  readonly where?: Expression;
  readonly orderBy: readonly OrderTerm[];
  readonly limit?: Limit;
}

/** `a = 1` has one target. `(a, b) = (1, 2)` has several, and its value is a row or a subquery. */
export interface Assignment {
  readonly targets: readonly Target[];
  readonly value: Expression;
}

/** A column, or a path inside one. */
export interface Target extends Span {
  readonly name: Name;
  readonly steps: readonly PathStep[];
  /** In SET and UNSET, the clause after it. The target then starts at one of that clause's variables. */
  readonly loop?: ElementLoop;
}

/** `FOR l IN lines WHEN condition END`, with one FOR for each level of arrays. */
export interface ElementLoop {
  readonly levels: readonly { readonly variable: Name; readonly array: Target }[];
  readonly condition?: Expression;
}

export interface Delete extends WriteClauses {
  readonly kind: 'delete';
  readonly where?: Expression;
  readonly orderBy: readonly OrderTerm[];
  readonly limit?: Limit;
}

export type TransactionStatement =
  /** EXCLUSIVE is `immediate`, since readers never wait. `READ WRITE` is `deferred`. */
  | { readonly kind: 'begin'; readonly mode: 'deferred' | 'immediate' | 'read only' }
  | { readonly kind: 'commit' }
  | { readonly kind: 'rollback'; readonly savepoint?: Name }
  | { readonly kind: 'savepoint' | 'release'; readonly name: Name };

export interface Pragma extends QualifiedName {
  readonly kind: 'pragma';
  /** The text of `= value` or `(value)`, without quotes. */
  readonly argument?: string;
}

export type Maintenance =
  | { readonly kind: 'analyze' | 'reindex'; readonly target?: QualifiedName }
  | { readonly kind: 'vacuum'; readonly schema?: Name; readonly into?: Expression };

export interface Explain {
  readonly kind: 'explain';
  readonly queryPlan: boolean;
  /** EXPLAIN ANALYZE, which runs the statement. */
  readonly isAnalyzed: boolean;
  readonly statement: Statement;
}
