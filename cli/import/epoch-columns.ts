import { type Connection, quoteName } from '../../core/driver/index.js';
import { familyOf } from '../declared-type.js';
import { note } from '../failure.js';
import { counted, lowerCase } from '../names.js';
import { getTable, readSchema } from '../schema.js';
import type { ImportFlags } from './flags.js';

/** The arguments with which `datetime` reads a number in each unit. */
const UNITS = {
  ms: (column: string) => `${column} / 1000.0, 'unixepoch'`,
  s: (column: string) => `${column}, 'unixepoch'`,
  julian: (column: string) => `${column}, 'julianday'`,
};

/**
 * A number in a DATETIME column is not read as a `Date`, and compares with one as epoch milliseconds.
 * Converts them if the unit is known, and reports what remains.
 */
export async function settleEpochColumns(
  connection: Connection,
  tables: readonly string[],
  unit: ImportFlags['epoch'],
): Promise<void> {
  const triggers = (await readSchema(connection)).filter(({ type }) => type === 'trigger');
  for (const table of tables) {
    for (const { name, type, isGenerated } of (await getTable(connection, table)).columns) {
      if (isGenerated || familyOf(type) !== 'timestamp') continue;
      const column = quoteName(name);
      const isNumber = `datatype(${column}) IN ('integer', 'real')`;
      if (unit !== undefined) {
        const text = `datetime(${UNITS[unit](column)}, 'subsec')`;
        // The rows change their form and not their meaning, so no trigger may fire.
        const own = triggers.filter((trigger) => lowerCase(trigger.table) === lowerCase(table));
        for (const trigger of own) await connection.exec(`DROP TRIGGER ${quoteName(trigger.name)}`);
        await connection.exec(
          `UPDATE ${quoteName(table)} SET ${column} = ${text} WHERE ${isNumber} AND ${text} NOTNULL`,
        );
        for (const trigger of own) await connection.exec(trigger.sql);
      }
      const { rows } = await connection.query<{ count: number; example: number }>(
        `SELECT count(*) AS count, max(${column}) AS example FROM ${quoteName(table)} WHERE ${isNumber}`,
      );
      const [{ count, example }] = rows;
      if (count === 0) continue;
      const advice =
        unit === undefined ? 'To convert them, import with --epoch ms, s or julian' : `They are no dates in ${unit}`;
      note(
        `${table}.${name} holds ${counted(count, 'number')}, such as ${example}, which a Date is compared with as epoch milliseconds. ${advice}`,
      );
    }
  }
}
