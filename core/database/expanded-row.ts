import type { ResultColumn } from '../executor/program.js';
import { isPlainObject, setField } from '../values/javascript.js';

/** Where the columns go that do not come straight from a table. */
const COMPUTED = '$';

/**
 * Groups a row's values by the table that each column comes from.
 *
 * @example
 * // SELECT users.name, count(*) AS posts FROM …
 * expandRow(['Ada', 3], columns); // { users: { name: 'Ada' }, $: { posts: 3 } }
 */
export function expandRow(values: readonly unknown[], columns: readonly ResultColumn[]): unknown {
  const row: Record<string, Record<string, unknown>> = {};
  for (const [index, { name, declared, isRest, expr }] of columns.entries()) {
    const openTable = isRest && expr?.kind === 'variable' ? expr.origin?.source.table : undefined;
    const table = (declared?.table ?? openTable)?.name ?? COMPUTED;
    if (!Object.hasOwn(row, table)) setField(row, table, {});
    const value = values[index];
    if (!isRest) setField(row[table], name, value);
    else for (const [field, item] of Object.entries(undeclaredFields(value))) setField(row[table], field, item);
  }
  return row;
}

/** With SQLite's types, an open table's undeclared fields arrive as JSON text. */
function undeclaredFields(value: unknown): object {
  const fields = typeof value === 'string' ? JSON.parse(value) : value;
  return isPlainObject(fields) ? fields : {};
}
