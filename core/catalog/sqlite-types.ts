import type { CreateTable } from '../sql/syntax.js';

/*
 * To SQLite, BOOLEAN, DATETIME, JSON and their kin are only names, and such a column keeps text as it was written. A table
 * that is created under `PRAGMA sqlite_types` reads its declared types in that way, for good and on every connection.
 *
 * Its SQL text does not say so, because tools parse that text and expect SQLite's. Its row in the schema has one more
 * cell, which no query sees, and the catalog marks the parsed definition.
 */

/** The last cell of such a table's row in the schema. */
export const SQLITE_TYPES_CELL = 'sqlite types';

/** Syntax trees are shared and never change, so the mark goes on a copy. */
const marked = new WeakMap<CreateTable, CreateTable>();

/** The definition, marked as one that has SQLite's types if `hasSqliteTypes` is set. */
export function withSqliteTypes(definition: CreateTable, hasSqliteTypes: boolean | undefined): CreateTable {
  if (!hasSqliteTypes) return definition;
  const copy = marked.get(definition) ?? { ...definition, hasSqliteTypes };
  marked.set(definition, copy);
  return copy;
}
