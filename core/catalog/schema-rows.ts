import type { ObjectType } from '../sql/syntax.js';
import { Cursor } from '../storage/cursor.js';
import { FIRST_TREE } from '../storage/manifest.js';
import type { View } from '../storage/snapshot.js';
import type { Transaction } from '../storage/transaction.js';
import { corrupt } from '../values/error.js';
import type { Value } from '../values/value.js';
import { advanceSchemaCookie } from './schema-cookie.js';
import { SQLITE_TYPES_CELL } from './sqlite-types.js';

/** A row of `sqlite_schema`. These are all that a database stores of its schema: the rest is parsed from them. */
export interface SchemaRow {
  readonly rowid: number;
  readonly type: ObjectType;
  readonly name: string;
  readonly tableName: string;
  /** The object's tree, shown as `rootpage`, or zero. */
  readonly tree: number;
  /** NULL for the index of a constraint. */
  readonly sql: string | null;
  /** Set for a table that reads its declared types as SQLite does. */
  readonly hasSqliteTypes?: boolean;
}

export function isSameRow(a: SchemaRow | undefined, b: SchemaRow | undefined): boolean {
  if (Boolean(a?.hasSqliteTypes) !== Boolean(b?.hasSqliteTypes)) return false;
  return a?.sql === b?.sql && a?.tree === b?.tree && a?.name === b?.name && a?.tableName === b?.tableName;
}

const OBJECT_TYPES: readonly ObjectType[] = ['table', 'index', 'view', 'trigger', 'sequence'];

export function readSchemaRows(view: View): SchemaRow[] {
  const rows: SchemaRow[] = [];
  for (const cursor = new Cursor(view.tree(FIRST_TREE)).open(); cursor.next(); ) {
    for (let row = cursor.start; row < cursor.end; row++) rows.push(decodeRow(cursor.leaf.row(row)));
  }
  return rows;
}

/** The row with this rowid, unless it has been removed. */
export function readSchemaRow(view: View, rowid: number): SchemaRow | undefined {
  const tree = view.tree(FIRST_TREE);
  return tree.find([rowid]) ? decodeRow(tree.leaf.row(tree.row)) : undefined;
}

function decodeRow([rowid, typeName, name, tableName, tree, sql, types]: readonly Value[]): SchemaRow {
  const type = OBJECT_TYPES.find((known) => known === typeName);
  const hasNames = typeof name === 'string' && typeof tableName === 'string';
  const hasNumbers = typeof rowid === 'number' && typeof tree === 'number';
  if (type && hasNames && hasNumbers && (sql === null || typeof sql === 'string')) {
    return { rowid, type, name, tableName, tree, sql, hasSqliteTypes: types === SQLITE_TYPES_CELL };
  }
  throw corrupt('a row of the schema is damaged');
}

export function addSchemaRow(transaction: Transaction, row: Omit<SchemaRow, 'rowid'>): void {
  const last = transaction.tree(FIRST_TREE).lastLeaf();
  insertRow(transaction, last.size === 0 ? 1 : Number(last.cell(0, last.size - 1)) + 1, row);
}

/** Replaces the row that has the same rowid. */
export function putSchemaRow(transaction: Transaction, row: SchemaRow): void {
  if (isSameRow(row, readSchemaRow(transaction, row.rowid))) return;
  transaction.tree(FIRST_TREE).delete([row.rowid]);
  insertRow(transaction, row.rowid, row);
}

function insertRow(transaction: Transaction, rowid: number, row: Omit<SchemaRow, 'rowid'>): void {
  const cells = [rowid, row.type, row.name, row.tableName, row.tree, row.sql];
  if (row.hasSqliteTypes) cells.push(SQLITE_TYPES_CELL);
  advanceSchemaCookie(transaction, rowid, cells);
  transaction.tree(FIRST_TREE).insert(cells);
}

export function removeSchemaRow(transaction: Transaction, rowid: number): void {
  advanceSchemaCookie(transaction, rowid, []);
  transaction.tree(FIRST_TREE).delete([rowid]);
}
