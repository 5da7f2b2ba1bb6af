// Corrections to a statement's clauses, made before Drizzle writes them.
import { type Column, getTableColumns, Param } from 'drizzle-orm';
import type { SQLiteInsertConfig, SQLiteSelectConfig } from 'drizzle-orm/sqlite-core';
import { Extension } from './render.js';

const DEFAULT = new Extension('default', 'null');

/** Where a row leaves out a column whose default only the database knows, Drizzle would write NULL. */
export function withDefaults(config: SQLiteInsertConfig, isLeftToDrizzle = hasKnownDefault): SQLiteInsertConfig {
  if (!Array.isArray(config.values)) return config;
  const columns = Object.entries<Column>(getTableColumns(config.table)).filter(
    ([, column]) => !isLeftToDrizzle(column),
  );
  const values = config.values.map((row) => {
    let filled = row;
    for (const [key] of columns) {
      const value = row[key];
      if (value !== undefined && !(value instanceof Param && value.value === undefined)) continue;
      if (filled === row) filled = { ...row };
      filled[key] = DEFAULT;
    }
    return filled;
  });
  return { ...config, values };
}

/** The grammar has no OFFSET without a LIMIT, and Drizzle leaves out one that is negative. */
export function withLimit<Clauses extends Pick<SQLiteSelectConfig, 'limit' | 'offset'>>(clauses: Clauses): Clauses {
  const { limit = -1, offset } = clauses;
  return offset && typeof limit === 'number' && limit < 0 ? { ...clauses, limit: Number.MAX_SAFE_INTEGER } : clauses;
}

/** An integer primary key counts: NULL gives it the next rowid. */
function hasKnownDefault(column: Column): boolean {
  return column.hasDefault || column.onUpdateFn !== undefined;
}
