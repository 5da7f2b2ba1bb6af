import { type Connection, quoteName } from '../../core/driver/index.js';

/** Where to look: `table` is quoted, and `schema` is empty or ends in a dot. */
export interface TableAddress {
  readonly connection: Connection;
  readonly schema: string;
  readonly table: string;
}

export interface Constraint {
  readonly name: string;
  readonly type: 'primary key' | 'unique' | 'foreign key' | 'check' | 'not null';
  readonly columns: readonly string[];
}

export interface IndexTerm {
  /** The column, or null for a path or an expression. */
  readonly name: string | null;
  readonly desc: number;
  readonly coll: string;
}

export interface Index {
  readonly name: string;
  readonly isUnique: boolean;
  readonly isPartial: boolean;
  readonly terms: readonly IndexTerm[];
}

async function pragma<Row>({ connection, schema }: TableAddress, call: string): Promise<Row[]> {
  return (await connection.query<Row>(`pragma ${schema}${call}`, [], { safeIntegers: false })).rows;
}

/** In the order of the table's text. SQLite itself lacks this pragma, and so shows none. */
export async function readConstraints(address: TableAddress): Promise<Constraint[]> {
  type Row = Omit<Constraint, 'columns'> & { column: string | null };
  const constraints = new Map<string, Constraint>();
  for (const { name, type, column } of await pragma<Row>(address, `constraint_list(${address.table})`)) {
    constraints.set(name, { name, type, columns: (constraints.get(name)?.columns ?? []).concat(column ?? []) });
  }
  return [...constraints.values()];
}

/** Those that CREATE INDEX made. */
export async function readIndexes(address: TableAddress): Promise<Index[]> {
  type Row = { name: string; origin: string; unique: number; partial: number };
  const indexes: Index[] = [];
  for (const { name, origin, unique, partial } of await pragma<Row>(address, `index_list(${address.table})`)) {
    if (origin !== 'c') continue;
    const terms = await pragma<IndexTerm & { key: number }>(address, `index_xinfo(${quoteName(name)})`);
    indexes.push({ name, isUnique: unique === 1, isPartial: partial === 1, terms: terms.filter(({ key }) => key) });
  }
  return indexes;
}
