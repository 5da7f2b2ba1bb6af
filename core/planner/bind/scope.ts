import { nameKey } from '../../catalog/names.js';
import type { Column, DatabaseName, Field, Table } from '../../catalog/objects.js';
import type { CommonTable, Expression, Name, Reference, WindowSpec, Write } from '../../sql/syntax.js';
import type { Affinity } from '../../values/affinity.js';
import type { Collation } from '../../values/collation.js';
import type { Value } from '../../values/value.js';
import type { PlanningContext } from '../context.js';
import type { Expr } from '../expr.js';
import type { AggregateCall, Plan, SortTerm, WindowCall } from '../plan.js';
import type { Shape } from './shape.js';
import { shapeOfValue } from './shape.js';

/** A bound expression, with what SQLite's rules need to know of how it was written. */
export interface Typed {
  readonly expr: Expr;
  /** Columns and casts have one. */
  readonly affinity?: Affinity;
  /** Its values have several sources, so its affinity need not have been applied to them. */
  readonly isMixed?: boolean;
  /** Columns have one, and so does anything with COLLATE in it, which is explicit and wins. */
  readonly collation?: Collation;
  readonly isCollationExplicit?: boolean;
  /** The same value for a JSON function to take, which may be `JsonText`. */
  readonly json?: Expr;
  /**
   * For a column of a subquery in a write, which a JSON function made: the array or document to store. As in SQLite, other
   * JSON functions take such a column as plain text.
   */
  readonly stored?: Expr;
  /** It is JSONB, which a `jsonb_` function made. This is what that function's twin gives for the same arguments. */
  readonly textTwin?: Typed;
  /** It is the result of `unixepoch()` or `julianday()`, so a Date that it is compared with must be given the same unit. */
  readonly timeFunction?: string;
  /**
   * It comes from a JSON or DATETIME column, whose arrays, documents and timestamps SQLite would hold as text. Where
   * another such value is refused, as in arithmetic, this one is read as that text, and so gives SQLite's answer.
   */
  readonly isTextInSqlite?: boolean;
  /** For a path through `[*]`, the array whose elements a comparison or an aggregate ranges over. */
  readonly elements?: Expr;
  /** For a parameter, asks what shape its value has. A plan that has asked is made again for a value of another shape. */
  readonly parameterShape?: () => Shape;
  /** The same for its text, if it is text. */
  readonly parameterText?: () => string | undefined;
  /** What it is called as a result column, if it is a column or a path. */
  readonly name?: string;
  /** The declaration that it comes straight from, through any subqueries. */
  readonly declared?: { readonly table: Table; readonly field: Field };
}

/** A column that names can refer to. */
export interface ScopeColumn {
  readonly name: string;
  /** Its `nameKey`. */
  readonly key: string;
  /** It holds the undeclared fields of an open table or subquery. */
  readonly isRest?: boolean;
  /** `*` leaves it out. */
  readonly isHidden?: boolean;
  /** Its declaration, if its relation is a table. */
  readonly declaration?: Column;
  /** Set if USING made it of several columns. It is what `table.*` shows for those to the left of a RIGHT or FULL join. */
  readonly merged?: { readonly columns: readonly ScopeColumn[]; readonly replaced: readonly ScopeColumn[] };
  value(): Typed;
}

/** A table, view, subquery or function in a FROM clause. */
export interface Relation {
  /** The `nameKey` of its alias or name. */
  readonly key?: string;
  readonly database?: DatabaseName;
  /** Set for a table that has no alias, and so goes by its own name. */
  readonly namesake?: Table;
  readonly columns: readonly ScopeColumn[];
  readonly rowid?: () => Typed;
  readonly primaryKey?: () => Typed;
  /** For a table function, its column `value`, which the bare alias names too. */
  readonly element?: { readonly column: ScopeColumn; readonly hasFields: boolean };
  /** Says whether a row of an open table may have a field of its own under this name of the rowid. */
  readonly mayHaveRowidField?: (name: string) => boolean;
  /** NEW, OLD and `excluded` are never meant by a bare name. */
  readonly isQualifiedOnly?: boolean;
  /** How often its columns have been used, which shows what an expression refers to. */
  uses: number;
}

/** A relation and the plan that gives its rows. */
export interface Source {
  readonly relation: Relation;
  readonly plan: Plan;
}

/** A relation whose plan can be built only once the whole FROM clause is in scope. */
export interface PendingSource {
  readonly relation: Relation;
  /** `conditions` hold for the rows that it gives, and may supply the arguments of a table function. */
  build(conditions: readonly Expr[]): Plan;
}

/** The common tables that can be named, nearest first. */
export interface CommonTables {
  readonly byName: ReadonlyMap<string, CommonTableBinding>;
  readonly outer?: CommonTables;
}

export interface CommonTableBinding {
  readonly definition: CommonTable;
  /** Binds one more reference to it. */
  bind(alias: string, scope: Scope): Source;
}

/** A field at the top of an open table's rows that the table does not declare. */
export interface UndeclaredField {
  readonly table: Table;
  readonly field: string;
}

/** What all the scopes of one statement share. */
export class StatementBinding {
  /** The databases whose sequences it may advance. */
  readonly advances = new Set<DatabaseName>();
  /** The views that are being expanded, so that a circle shows. */
  readonly openViews = new Set<object>();
  /** The queries that have been bound, and how often one of them has been bound again. */
  readonly queries = new Set<object>();
  queryRepeats = 0;
  relationCount = 0;
  /** The names that were taken for undeclared fields of a table. */
  readonly undeclared = new Map<Reference, UndeclaredField>();
  /** The shapes that the plan takes its parameters to have, by their positions. */
  readonly parameterShapes = new Map<number, Shape>();
  /** What else the plan takes to be true of its parameters. */
  readonly assumptions: ((parameters: readonly Value[]) => boolean)[] = [];

  /** `parameters` are the values that the statement is about to run with. Without them, the plan must suit any values. */
  constructor(
    readonly context: PlanningContext,
    readonly parameters?: readonly Value[],
  ) {}

  /** What `describe` says of a parameter's value. The plan is made again for a value of which it says something else. */
  describeParameter(index: number, describe: (value: Value) => string | undefined): string | undefined {
    if (this.parameters === undefined) return undefined;
    const description = describe(this.parameters[index] ?? null);
    this.assumptions.push((parameters) => describe(parameters[index] ?? null) === description);
    return description;
  }

  shapeOfParameter(index: number): Shape {
    if (this.parameters === undefined) return 'unknown';
    const shape = shapeOfValue(this.parameters[index] ?? null);
    this.parameterShapes.set(index, shape);
    return shape;
  }
}

/** Is told what each name turns out to mean, if that is a table or one of its columns. The last word on a name counts. */
export type NameObserver = (name: Name, meaning: Table | Column | undefined) => void;

/** What a query inherits from the text around it. */
export interface Surroundings {
  readonly statement: StatementBinding;
  readonly commonTables?: CommonTables;
  /** The database of the view or trigger that the text belongs to. */
  readonly home?: DatabaseName;
  readonly isInTrigger?: boolean;
  /** The statement that the text is part of, if that writes. */
  readonly write?: Write['kind'];
  /** The text decides which rows a write changes, so its comparisons are checked for a mix-up of types. */
  readonly choosesRows?: boolean;
  /** The text is a subquery under a NOT, so finding nothing may be what selects a row. */
  readonly isNegated?: boolean;
  /** Set for an expression of the schema, which may not hold subqueries or vary. */
  readonly restriction?: Restriction;
  /** Set when the text is bound only to learn what its names mean. */
  readonly observer?: NameObserver;
  /** How many queries lie around it. */
  readonly depth: number;
}

export type Restriction =
  'CHECK constraints' | 'index expressions' | 'partial index WHERE clauses' | 'generated columns';

export interface PendingWindow {
  readonly partitionBy: readonly SortTerm[];
  readonly orderBy: readonly SortTerm[];
  readonly calls: WindowCall[];
}

/** What the clause that is being bound allows. */
export interface Clause {
  readonly allowsAggregates?: boolean;
  readonly allowsWindows?: boolean;
  /** Whether it stands under an odd number of NOTs. Absent, that is as for the query that it is part of. */
  readonly isNegated?: boolean;
  /** Whether result aliases can be named, and whether they then win over the undeclared fields of an open table. */
  readonly aliases?: 'yield' | 'win';
}

/** The names of one SELECT, or of one write. */
export class Scope {
  readonly relations: Relation[] = [];
  /** What bare names and `*` see: the relations' columns, less those that USING merged away. */
  columns: readonly ScopeColumn[] = [];
  clause: Clause = {};
  /** Result aliases, by `nameKey`. */
  readonly aliases = new Map<string, Expression>();
  readonly aggregates: AggregateCall[] = [];
  readonly windows: PendingWindow[] = [];
  readonly namedWindows = new Map<string, WindowSpec>();
  /** How often a name has been found here. An aggregate belongs to the nearest query whose names it uses. */
  uses = 0;
  /** Set while ON and the arguments of table functions are bound, which cannot use every relation. */
  isJoining = false;
  /** Set if the scope is that of a name for an array's elements, as in `ANY l IN lines`. It has no other names. */
  variable?: { readonly key: string; readonly value: Typed };
  /** Lets a bare name in a nested field's CHECK mean the field beside it. */
  qualify?: (names: readonly string[]) => readonly string[];

  constructor(
    readonly surroundings: Surroundings,
    readonly parent?: Scope,
  ) {}

  get context(): PlanningContext {
    return this.surroundings.statement.context;
  }

  /** Whether a comparison that is false here may be what selects a row. */
  get isNegated(): boolean {
    return this.clause.isNegated ?? this.surroundings.isNegated ?? false;
  }

  /** The scope of the SELECT or the write that this one is part of. That is itself, unless it only names elements. */
  get query(): Scope {
    return this.variable === undefined || this.parent === undefined ? this : this.parent.query;
  }

  /** A scope inside this one, in which `name` means `value`. */
  naming(name: string, value: Typed): Scope {
    const inner = new Scope(this.surroundings, this);
    inner.variable = { key: nameKey(name), value: { ...value, name } };
    inner.clause = { isNegated: this.isNegated };
    inner.qualify = this.qualify;
    return inner;
  }

  /** This scope and those around it, nearest first. */
  get chain(): Scope[] {
    return this.parent === undefined ? [this] : [this, ...this.parent.chain];
  }

  add(relation: Relation): this {
    this.relations.push(relation);
    if (!relation.isQualifiedOnly) this.columns = [...this.columns, ...relation.columns];
    return this;
  }

  /** Binds something under the rules of a clause. */
  in<T>(clause: Clause, bind: () => T): T {
    const before = this.clause;
    this.clause = clause;
    try {
      return bind();
    } finally {
      this.clause = before;
    }
  }
}
