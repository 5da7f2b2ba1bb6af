import { hash, randomUUID } from 'node:crypto';
import type { ObjectType } from '../sql/syntax.js';
import { Cursor } from '../storage/cursor.js';
import { FIRST_TREE } from '../storage/manifest.js';
import type { View } from '../storage/snapshot.js';
import type { Transaction } from '../storage/transaction.js';
import { corrupt } from '../values/error.js';
import type { Value } from '../values/value.js';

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
}

/**
 * The setting that changes with the schema. It is not counted, so that it names one schema for good: across rollbacks,
 * clones and files. It is a keyed hash of the changes that led to it, so databases that a thread migrates in the same way,
 * as a test suite does, share their schemas and their plans.
 */
export const SCHEMA_COOKIE = 'schema_cookie';
export const SCHEMA_VERSION = 'schema_version';

/**
 * The setting that says which meanings of SQL's expressions the stored indexes and generated columns were computed
 * under. `CURRENT_MEANINGS` rises with each release that corrects the answer of an expression.
 */
export const MEANINGS = 'meanings';
export const CURRENT_MEANINGS = 1;

export function hasOlderMeanings(stored: View): boolean {
  return stored.setting(MEANINGS) < CURRENT_MEANINGS && stored.setting(SCHEMA_COOKIE) !== 0;
}

const OBJECT_TYPES: readonly ObjectType[] = ['table', 'index', 'view', 'trigger', 'sequence'];

export function readSchemaRows(view: View): SchemaRow[] {
  const rows: SchemaRow[] = [];
  for (const cursor = new Cursor(view.tree(FIRST_TREE)).open(); cursor.next(); ) {
    for (let row = cursor.start; row < cursor.end; row++) rows.push(decodeRow(cursor.leaf.row(row)));
  }
  return rows;
}

function decodeRow([rowid, typeName, name, tableName, tree, sql]: readonly Value[]): SchemaRow {
  const type = OBJECT_TYPES.find((known) => known === typeName);
  const hasNames = typeof name === 'string' && typeof tableName === 'string';
  const hasNumbers = typeof rowid === 'number' && typeof tree === 'number';
  if (type && hasNames && hasNumbers && (sql === null || typeof sql === 'string')) {
    return { rowid, type, name, tableName, tree, sql };
  }
  throw corrupt('a row of the schema is damaged');
}

export function addSchemaRow(transaction: Transaction, row: Omit<SchemaRow, 'rowid'>): void {
  const last = transaction.tree(FIRST_TREE).lastLeaf();
  putSchemaRow(transaction, { ...row, rowid: last.size === 0 ? 1 : Number(last.cell(0, last.size - 1)) + 1 });
}

/** Adds the row, or replaces the one with its rowid. */
export function putSchemaRow(transaction: Transaction, { rowid, type, name, tableName, tree, sql }: SchemaRow): void {
  const row = [rowid, type, name, tableName, tree, sql];
  renewSchemaCookie(transaction, row);
  transaction.tree(FIRST_TREE).delete([rowid]);
  transaction.tree(FIRST_TREE).insert(row);
}

export function removeSchemaRow(transaction: Transaction, rowid: number): void {
  renewSchemaCookie(transaction, [rowid]);
  transaction.tree(FIRST_TREE).delete([rowid]);
}

/** Without it, a user of a server could make a schema that has the cookie of another user's. */
const COOKIE_KEY = randomUUID();

/** Makes every connection read the schema, and plan its statements, again. Without a `change`, the cookie is like no other. */
export function renewSchemaCookie(transaction: Transaction, change: readonly Value[] = [randomUUID()]): void {
  const before = transaction.setting(SCHEMA_COOKIE);
  // A new database has nothing that was computed under older meanings.
  if (before === 0) transaction.changeSetting(MEANINGS, CURRENT_MEANINGS);
  const digest = hash('sha256', JSON.stringify([COOKIE_KEY, before, ...change]));
  transaction.changeSetting(SCHEMA_COOKIE, 1 + Number.parseInt(digest.slice(0, 12), 16));
}
