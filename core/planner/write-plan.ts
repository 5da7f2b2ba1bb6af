import type { Index, Table, View } from '../catalog/objects.js';
import type { ConflictPolicy } from '../sql/syntax.js';
import type { BoundColumn } from './bind/result-columns.js';
import type { Rows } from './plan.js';
import type { TableSource } from './table-source.js';

/** Expressions over rows that a write has in hand, one for each of `sources`. Its plan gives at most one row. */
export interface RowExpressions extends Rows {
  readonly sources: readonly TableSource[];
}

export type WritePlan = InsertPlan | UpdatePlan | DeletePlan;

interface WriteClauses {
  /** For a view, a table of its columns that is stored nowhere. */
  readonly table: Table;
  readonly view?: View;
  readonly policy?: ConflictPolicy;
  readonly source: Rows;
  readonly returning?: { readonly columns: readonly BoundColumn[]; readonly values: RowExpressions };
}

export interface InsertPlan extends WriteClauses {
  readonly kind: 'insert';
  /** Where each of the source's outputs goes. */
  readonly targets: readonly InsertTarget[];
  readonly upserts: readonly UpsertPlan[];
}

export type InsertTarget =
  | { readonly kind: 'slot'; readonly slot: number }
  /** An undeclared field of an open table. */
  | { readonly kind: 'field'; readonly name: string }
  /** A document, whose fields go to the columns of their names. */
  | { readonly kind: 'document' }
  /** A column that the list has named before. */
  | { readonly kind: 'nowhere' };

export interface UpsertPlan {
  /** The unique index or the table's own key that it handles conflicts on. Without one, it handles them all. */
  readonly target?: Index | 'key';
  readonly action: 'nothing' | 'replace' | 'update' | 'merge';
  /** A merge has one for each slot that the insert can give a value to. */
  readonly assignments: readonly Assignment[];
  /** Over the existing row and the excluded one. It gives no row where the upsert's WHERE fails. */
  readonly values?: RowExpressions;
}

/** The source gives each row's key, or a view's whole row. */
export interface UpdatePlan extends WriteClauses {
  readonly kind: 'update';
  readonly assignments: readonly Assignment[];
  /** Evaluated on each row as it is reached. Without them, the source gives the values too, as for UPDATE … FROM. */
  readonly values?: RowExpressions;
}

/** Each assignment takes from the list of values one for each step of its path, and then, unless it removes, its value. */
export interface Assignment {
  readonly slot: number;
  /** The undeclared field that the path starts at, if it starts at one. */
  readonly field?: string;
  readonly pathLength: number;
  readonly isRemoval: boolean;
  /** It changes elements of arrays, and takes just one value: a list of edits, each a list of such steps and such a value. */
  readonly isPerElement?: boolean;
}

/** The source gives each row's key, or a view's whole row. */
export interface DeletePlan extends WriteClauses {
  readonly kind: 'delete';
  readonly deletesAll: boolean;
}
