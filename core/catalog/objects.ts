import type {
  ConflictPolicy,
  CreateIndex,
  CreateTable,
  CreateTrigger,
  CreateView,
  Expression,
  References,
  WrittenExpression,
} from '../sql/syntax.js';
import type { Collation } from '../values/collation.js';
import type { ColumnType } from '../values/column-type.js';
import type { Ordering } from '../values/order.js';

export type DatabaseName = 'main' | 'temp';

export type SchemaObject = Table | Index | View | Trigger | Sequence;

interface Named {
  readonly database: DatabaseName;
  readonly name: string;
}

/** A column, or a declared field inside one. */
export interface Field {
  readonly name: string;
  readonly declaredType: string;
  readonly type: ColumnType;
  readonly collation: Collation;
  /** As written, if it was. */
  readonly collationName?: string;
  readonly notNull?: { readonly onConflict?: ConflictPolicy };
  readonly default?: WrittenExpression;
  /** The declared fields of the documents that it holds. */
  readonly nested?: Fields;
  /** For `ARRAY<…>`, the declaration of each element. */
  readonly element?: Field;
}

export interface Fields<Member extends Field = Field> {
  readonly all: readonly Member[];
  /** By `nameKey`. */
  readonly byName: ReadonlyMap<string, Member>;
  /** Whether undeclared fields are welcome too. */
  readonly isOpen: boolean;
}

export interface Column extends Field {
  /** Its place in a stored row. */
  readonly slot: number;
  /** A virtual column is stored too: nobody can tell, and it can then be indexed and scanned like any other. */
  readonly generated?: WrittenExpression & { readonly stored: boolean };
}

/**
 * A stored row holds the table's key (the rowid, or the primary key WITHOUT ROWID), then an open table's undeclared
 * fields as one document, then the other columns as declared. So a new column only ever adds a slot at the end.
 */
export interface Table extends Named {
  readonly kind: 'table';
  readonly tree: number;
  readonly definition: CreateTable;
  readonly columns: Fields<Column>;
  /** How many slots a row has. */
  readonly width: number;
  /** The order of the key, which fills the first slots. */
  readonly key: readonly Ordering[];
  readonly hasRowid: boolean;
  /** The INTEGER PRIMARY KEY, which is the rowid by another name. */
  readonly rowidColumn?: Column;
  readonly autoincrement: boolean;
  /** Where the undeclared fields are, if the table is open. */
  readonly restSlot?: number;
  readonly primaryKey?: UniqueKey;
  /** The PRIMARY KEY and UNIQUE constraints that SQLite would make indexes for, in the order of those. */
  readonly uniqueKeys: readonly UniqueKey[];
  readonly checks: readonly Check[];
  readonly foreignKeys: readonly ForeignKey[];
}

/** As much of a table as it takes to find a value in its rows. */
export type Layout = Pick<Table, 'columns' | 'restSlot'>;

/** Where a value lies in a row: a slot, and a path of field names inside it. */
export interface Place {
  readonly slot: number;
  readonly path: readonly string[];
  /** As a user would write it: `address.city`. */
  readonly name: string;
  /** Its declaration, if it has one. */
  readonly field?: Field;
}

/** `start` is where a constraint is written in its table's text, by which `constraintNameAt` finds its name. */
export interface UniqueKey {
  readonly start: number;
  readonly constraintName?: string;
  readonly isPrimary: boolean;
  readonly terms: readonly (IndexTerm & { readonly place: Place })[];
  readonly onConflict?: ConflictPolicy;
}

export interface Check extends WrittenExpression {
  readonly start: number;
  readonly constraintName?: string;
  /** For a check among nested fields, the path to their document. A bare name may mean one of them. */
  readonly within: readonly string[];
}

/** The parent need not exist yet, so its columns stay as they were written. */
export interface ForeignKey extends References {
  readonly start: number;
  readonly constraintName?: string;
  readonly from: readonly Place[];
}

export interface IndexTerm extends Ordering {
  readonly expression: Expression;
  /** Set when the expression is just a column or a path of fields. */
  readonly place?: Place;
  /** A path through `[*]`: the index has an entry for each element. */
  readonly isEach?: boolean;
  /** As written in the term or its column, if it was. */
  readonly collationName?: string;
}

/** An entry holds the terms' values and then the table's key, and all of it is the key of the index's tree. */
export interface Index extends Named {
  readonly kind: 'index';
  readonly tree: number;
  readonly table: Table;
  readonly isUnique: boolean;
  readonly terms: readonly IndexTerm[];
  readonly where?: Expression;
  /** The constraint that it serves, unless CREATE INDEX made it. */
  readonly key?: UniqueKey;
  readonly definition?: CreateIndex;
}

export interface View extends Named {
  readonly kind: 'view';
  readonly definition: CreateView;
}

export interface Trigger extends Named {
  readonly kind: 'trigger';
  readonly definition: CreateTrigger;
}

/** Its tree holds one row once it has been used: `[1, the last value]`. */
export interface Sequence extends Named {
  readonly kind: 'sequence';
  readonly tree: number;
  readonly first: bigint;
  readonly increment: bigint;
  readonly minimum: bigint;
  readonly maximum: bigint;
  readonly cycle: boolean;
}
