import type { Integer } from '../values/value.js';
import type { Expression, Name, QualifiedName, Span } from './syntax-expression.js';
import type { OrderTerm, Query } from './syntax-query.js';
import type { ConflictPolicy, Target, Write } from './syntax-statement.js';

export type SchemaStatement = Create | Drop | AlterTable;
export type Create = CreateTable | CreateTableAs | CreateIndex | CreateView | CreateTrigger | CreateSequence;
export type ObjectType = 'table' | 'index' | 'view' | 'trigger' | 'sequence';

interface CreateClauses extends QualifiedName {
  readonly temporary: boolean;
  readonly ifNotExists: boolean;
  /** From the object's name, less its schema, to the end of the statement: the part that the catalog keeps as written. */
  readonly definition: Span;
}

export interface CreateTable extends CreateClauses {
  readonly kind: 'create table';
  /** Absent for `CREATE TABLE t`, which has no schema. */
  readonly fields?: FieldList;
  readonly strict: boolean;
  readonly withoutRowid: boolean;
  /** No syntax sets it: see `catalog/sqlite-types.ts`. */
  readonly hasSqliteTypes?: boolean;
}

export interface CreateTableAs extends CreateClauses {
  readonly kind: 'create table as';
  readonly query: Query;
}

/** The parentheses of a table, or of a column with nested fields, and what is between them. */
export interface FieldList extends Span {
  readonly columns: readonly ColumnDefinition[];
  readonly constraints: readonly TableConstraint[];
  /** Where `...` stands, if the list is open to undeclared fields. */
  readonly open?: Span;
}

export interface ColumnDefinition extends Span {
  readonly name: Name;
  /** As written, with its size: `VARCHAR(20)`. Without a type it is empty, and its span lies just after the name. */
  readonly type: TypeName;
  readonly fields?: FieldList;
  readonly constraints: readonly ColumnConstraint[];
}

export interface TypeName extends Span {
  readonly text: string;
  /** What stands between the angle brackets of `ARRAY<TEXT NOT NULL>`, as a column without a name. */
  readonly element?: ColumnDefinition;
}

/** The span includes `CONSTRAINT name`. */
interface ConstraintClauses extends Span {
  readonly name?: Name;
}

/** An expression, and its text as written, less the parentheses that the grammar demands around it. */
export interface WrittenExpression {
  readonly expression: Expression;
  readonly text: string;
}

export type ColumnConstraint = ConstraintClauses &
  (
    | {
        readonly kind: 'primary key';
        readonly descending: boolean;
        readonly autoincrement: boolean;
        readonly onConflict?: ConflictPolicy;
      }
    | { readonly kind: 'not null' | 'null' | 'unique'; readonly onConflict?: ConflictPolicy }
    /** A bare word other than TRUE or FALSE after DEFAULT is a string literal. */
    | ({ readonly kind: 'check' | 'default' } & WrittenExpression)
    | { readonly kind: 'collate'; readonly collation: Name }
    | { readonly kind: 'references'; readonly references: References }
    | ({ readonly kind: 'generated'; readonly stored: boolean } & WrittenExpression)
  );

export type TableConstraint = ConstraintClauses &
  (
    | {
        readonly kind: 'primary key' | 'unique';
        readonly terms: readonly OrderTerm[];
        readonly autoincrement: boolean;
        readonly onConflict?: ConflictPolicy;
      }
    | ({ readonly kind: 'check' } & WrittenExpression)
    | { readonly kind: 'foreign key'; readonly columns: readonly Target[]; readonly references: References }
  );

export type ForeignKeyAction = 'no action' | 'restrict' | 'set null' | 'set default' | 'cascade';

export interface References {
  readonly table: Name;
  readonly columns?: readonly Target[];
  readonly onDelete: ForeignKeyAction;
  readonly onUpdate: ForeignKeyAction;
  /** DEFERRABLE INITIALLY DEFERRED. */
  readonly deferred: boolean;
}

export interface CreateIndex {
  readonly kind: 'create index';
  readonly schema?: Name;
  readonly name?: Name;
  readonly unique: boolean;
  readonly ifNotExists: boolean;
  readonly table: Name;
  readonly terms: readonly OrderTerm[];
  readonly where?: Expression;
  /** From the name, or from ON if there is none, to the end of the statement. */
  readonly definition: Span;
}

export interface CreateView extends CreateClauses {
  readonly kind: 'create view';
  readonly columns?: readonly Name[];
  readonly query: Query;
}

export interface CreateTrigger extends CreateClauses {
  readonly kind: 'create trigger';
  readonly timing: 'before' | 'after' | 'instead of';
  readonly event: 'insert' | 'update' | 'delete';
  /** The columns of UPDATE OF. */
  readonly columns?: readonly Name[];
  readonly table: QualifiedName;
  readonly when?: Expression;
  readonly body: readonly (Query | Write)[];
}

/** An option is absent when it is left out, or given as NO MINVALUE and the like. `AS type` and CACHE are read and dropped. */
export interface CreateSequence extends CreateClauses {
  readonly kind: 'create sequence';
  readonly increment?: Integer;
  readonly minimum?: Integer;
  readonly maximum?: Integer;
  readonly first?: Integer;
  readonly cycle: boolean;
}

export interface Drop extends QualifiedName {
  readonly kind: 'drop';
  readonly type: ObjectType;
  readonly ifExists: boolean;
}

export interface AlterTable extends QualifiedName {
  readonly kind: 'alter table';
  /** Several, when they are separated by commas. */
  readonly alterations: readonly Alteration[];
}

export type Alteration =
  | { readonly kind: 'rename table'; readonly to: Name }
  | { readonly kind: 'rename column'; readonly column: Name; readonly to: Name }
  /** ADD [COLUMN | FIELD] */
  | { readonly kind: 'add column'; readonly column: ColumnDefinition }
  | { readonly kind: 'drop column'; readonly column: Name }
  | { readonly kind: 'add constraint'; readonly constraint: TableConstraint }
  | { readonly kind: 'drop constraint'; readonly name: Name; readonly ifExists: boolean }
  /** ALTER [COLUMN] c TO definition, as in libSQL */
  | { readonly kind: 'redefine column'; readonly column: Name; readonly to: ColumnDefinition }
  /** ALTER [COLUMN] c [SET DATA] TYPE type */
  | { readonly kind: 'set type'; readonly column: Name; readonly type: string }
  | ({ readonly kind: 'set default'; readonly column: Name } & WrittenExpression)
  | { readonly kind: 'set not null'; readonly column: Name; readonly onConflict?: ConflictPolicy }
  | { readonly kind: 'drop not null' | 'drop default'; readonly column: Name };
