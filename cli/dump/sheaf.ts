import { type Connection, quoteName } from '../../core/driver/index.js';
import { lowerCase, REST } from '../names.js';
import type { Output } from '../output/output.js';
import { getTable, hiddenRowidOf, readSchema, STORED_NUMBERS, type Table, tablesWithSqliteTypes } from '../schema.js';
import { writeInserts } from './inserts.js';

/**
 * Writes a script that restores the database, or one table with its indexes and triggers. The triggers come after the
 * rows so that they do not fire, and the counters last because inserting moves them.
 */
export async function dump(snapshot: Connection, output: Output, only?: string, signal?: AbortSignal): Promise<void> {
  const isWanted = (table: string): boolean => only === undefined || lowerCase(table) === lowerCase(only);
  const objects = (await readSchema(snapshot)).filter(({ table }) => isWanted(table));
  const withSqliteTypes = await tablesWithSqliteTypes(snapshot);
  const create = async (type: string): Promise<void> => {
    for (const { name, sql } of objects.filter((object) => object.type === type)) {
      const isPlain = type === 'table' && withSqliteTypes.has(name);
      await output.write(isPlain ? `PRAGMA sqlite_types = ON;\n${sql};\nPRAGMA sqlite_types = OFF;\n` : `${sql};\n`);
    }
  };
  const valuesOf = async (sql: string, ...parameters: unknown[]): Promise<string[][]> =>
    (await snapshot.query<string[]>(sql, parameters, { rowMode: 'array' })).rows;

  await output.write('PRAGMA foreign_keys = OFF;\nBEGIN;\n');
  await create('sequence');
  await create('table');
  for (const { type, name } of objects) {
    if (type === 'table') await writeRows(snapshot, await getTable(snapshot, name), output, signal);
  }
  for (const type of ['index', 'view', 'trigger']) await create(type);

  for (const { name } of objects.filter(({ type }) => type === 'sequence')) {
    const [[sequence, last]] = await valuesOf('SELECT literal(?), literal(currval(?))', name, name);
    // A query without rows, so that restoring prints nothing.
    if (last !== 'NULL') await output.write(`SELECT 1 WHERE setval(${sequence}, ${last}) IS NULL;\n`);
  }
  const internal = (await valuesOf("SELECT name FROM sqlite_schema WHERE name GLOB 'sqlite_s*'")).flat();
  if (internal.includes('sqlite_sequence')) {
    for (const [name, table, last] of await valuesOf('SELECT name, literal(name), literal(seq) FROM sqlite_sequence')) {
      if (!objects.some((object) => object.name === name)) continue;
      await output.write(`DELETE FROM sqlite_sequence WHERE name = ${table};\n`);
      await output.write(`INSERT INTO sqlite_sequence VALUES (${table}, ${last});\n`);
    }
  }
  if (only === undefined) {
    if (internal.includes('sqlite_stat1')) await output.write('ANALYZE;\n');
    for (const pragma of STORED_NUMBERS) {
      const [[value]] = await valuesOf(`PRAGMA ${pragma}`);
      if (Number(value) !== 0) await output.write(`PRAGMA ${pragma} = ${value};\n`);
    }
  }
  await output.write('COMMIT;\nPRAGMA foreign_keys = ON;\n');
}

async function writeRows(snapshot: Connection, table: Table, output: Output, signal?: AbortSignal): Promise<void> {
  const from = `FROM main.${quoteName(table.name)}`;
  const columns = table.columns.filter(({ isGenerated }) => !isGenerated).map(({ name }) => name);
  if (table.isOpen) columns.push(REST);
  const rowid = hiddenRowidOf(table);
  if (rowid !== undefined) {
    // Rowids that count from 1 without a gap come back by themselves.
    const { rows } = await snapshot.query(`SELECT min(${rowid}) = 1 AND max(${rowid}) = count(*) AS isDense ${from}`);
    if (!rows[0].isDense) columns.unshift(rowid);
  }
  const literals = columns.map((name) => `literal(${quoteName(name)})`).join(', ');
  const sql = `SELECT ${literals} ${from}${rowid === undefined ? '' : ` ORDER BY ${rowid}`}`;
  const rows = snapshot.stream<string[]>(sql, [], { rowMode: 'array', signal });
  await writeInserts(output, table.name, columns, rows, (row) => row);
}
