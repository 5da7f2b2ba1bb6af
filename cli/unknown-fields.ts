import { type Queryable, quoteName } from '../core/driver/index.js';
import { SheafError } from '../core/index.js';
import type { Target } from './connect.js';
import { note } from './failure.js';
import { REST } from './names.js';
import { writtenName } from './written-name.js';

/** Nothing else can read a field, and a script of a million inserts should not be prepared twice. */
const MAY_READ_FIELDS = /^(?:select|with|update|delete)\b|\b(?:select|returning|conflict)\b/i;

/** A server says only once that a transaction is gone. If that were ignored, the statement would run outside it. */
const LOST_CONNECTION: readonly string[] = ['SQLITE_ABORT', 'SQLITE_AUTH', 'SQLITE_IOERR'];

/**
 * On an open table a misspelt name is no error: it reads as NULL. So this notes each name that no row has. Call it before
 * the statement runs, since a write can change the answer.
 *
 * `target` sees only what is committed, and `connection` has the last word on the rows.
 *
 * @param typed as much of the SQL as the user wrote
 */
export async function noteUnknownFields(
  target: Target,
  connection: Queryable,
  sql: string,
  typed = sql,
): Promise<void> {
  if (!MAY_READ_FIELDS.test(sql)) return;
  try {
    for (const { table, field } of await target.suspectFields(sql)) {
      const holder = `SELECT 1 FROM ${quoteName(table)} WHERE has_field(${quoteName(REST)}, ?) LIMIT 1`;
      if ((await connection.query(holder, [field])).rows.length > 0) continue;
      const { rows } = await connection.query<{ name: string | null }>(
        `SELECT name.value AS name FROM ${quoteName(table)} AS source LEFT JOIN unnest(fields(source.${quoteName(REST)})) AS name
         ON lower(name.value) = lower(?) GROUP BY 1`,
        [field],
      );
      const names = rows.flatMap(({ name }) => name ?? []);
      if (rows.length === 0) continue;
      const advice = names.length > 0 ? `; did you mean ${writtenName(names[0])}?` : hintFor(field, typed);
      note(`no row of ${table} has the field ${writtenName(field)}, so it reads as NULL${advice}`);
    }
  } catch (error) {
    // The statement is about to run, and will report its own fault.
    if (!(error instanceof SheafError) || LOST_CONNECTION.includes(error.code)) throw error;
  }
}

function hintFor(field: string, typed: string): string {
  return typed.includes(quoteName(field)) ? '; if it is meant as text, put it in single quotes' : '';
}
