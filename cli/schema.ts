import type { Queryable } from '../core/driver/index.js';
import { CommandError } from './failure.js';
import { counted, lowerCase, REST } from './names.js';

/** A row of `sqlite_schema`. */
export interface SchemaObject {
  readonly type: 'table' | 'index' | 'view' | 'trigger' | 'sequence';
  readonly name: string;
  readonly table: string;
  readonly sql: string;
}

export interface Column {
  readonly name: string;
  readonly type: string;
  readonly isNotNull: boolean;
  /** As SQL. */
  readonly default: string | null;
  /** Its place in the primary key, from 1, or zero. */
  readonly keyPosition: number;
  readonly isGenerated: boolean;
}

/** A table or a view. */
export interface Table {
  readonly name: string;
  readonly columns: readonly Column[];
  /** Whether its rows may have undeclared fields. */
  readonly isOpen: boolean;
  readonly isStrict: boolean;
  readonly hasRowid: boolean;
  /** The INTEGER PRIMARY KEY, which is the rowid by another name. */
  readonly rowidColumn: Column | undefined;
}

/** What the user created, in the order of creation. */
export const SCHEMA_QUERY = `SELECT type, name, tbl_name AS "table", sql FROM sqlite_master
  WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite!_%' ESCAPE '!' ORDER BY rowid`;

export async function readSchema(source: Queryable): Promise<SchemaObject[]> {
  return (await source.query<SchemaObject>(SCHEMA_QUERY)).rows;
}

export async function findTable(source: Queryable, name: string): Promise<Table | undefined> {
  const { rows: listed } = await source.query<{ name: string; type: string; wr: number; strict: number }>(
    'SELECT * FROM pragma_table_list(?)',
    [name],
  );
  const found = listed.at(-1);
  if (found === undefined) return undefined;
  const { rows: all } = await source.query<Column>(
    `SELECT name, type, "notnull" > 0 AS isNotNull, dflt_value AS "default", pk AS keyPosition, hidden > 1 AS isGenerated
     FROM pragma_table_xinfo(?)`,
    [name],
  );
  const columns = all.filter((column) => column.name !== REST);
  const hasRowid = found.type === 'table' && found.wr === 0;
  const { rows: keyIndexes } = await source.query("SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'", [name]);
  const rowidColumn = hasRowid && keyIndexes.length === 0 ? columns.find((each) => each.keyPosition > 0) : undefined;
  const isOpen = columns.length < all.length;
  return { name: found.name, columns, isOpen, isStrict: found.strict > 0, hasRowid, rowidColumn };
}

export async function getTable(source: Queryable, name: string): Promise<Table> {
  const table = await findTable(source, name);
  if (table === undefined) throw new CommandError(`no such table: ${name}`);
  return table;
}

/** A name for the rowid where no column holds it. A column may have taken any of the three. */
export function hiddenRowidOf({ hasRowid, rowidColumn, columns, isOpen }: Table): string | undefined {
  if (!hasRowid || rowidColumn !== undefined) return undefined;
  // On an open table, a row's own field hides the other two.
  return (isOpen ? ['_rowid_'] : ['rowid', '_rowid_', 'oid']).find(
    (alias) => !columns.some(({ name }) => lowerCase(name) === alias),
  );
}

/** A sentence for each pair of tables between which rows refer to nothing. */
export async function brokenForeignKeys(source: Queryable): Promise<string[]> {
  const { rows } = await source.query<[string, string, number, number | null]>(
    'SELECT "table", parent, count(*), min("rowid") FROM pragma_foreign_key_check GROUP BY 1, 2',
    [],
    { rowMode: 'array' },
  );
  return rows.map(([table, parent, count, rowid]) => {
    const first = rowid === null ? '' : `, the first at rowid ${rowid}`;
    return `${table} has ${counted(count, 'row')} whose foreign key is not in ${parent}${first}`;
  });
}

/** The pragmas whose values are kept in the database. */
export const STORED_NUMBERS: readonly string[] = ['user_version', 'application_id'];

/** The names of the tables that were created under `PRAGMA sqlite_types`. */
export async function tablesWithSqliteTypes(source: Queryable): Promise<Set<string>> {
  const { rows } = await source.query<{ name: string }>('PRAGMA sqlite_types_list');
  return new Set(rows.map(({ name }) => name));
}
