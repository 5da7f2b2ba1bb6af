import { type Connection, quoteName } from '../../core/driver/index.js';
import { failureAt, messageOf } from '../failure.js';
import { STANDARD_INPUT } from '../input/source.js';
import { getTable, hiddenRowidOf, SCHEMA_QUERY, STORED_NUMBERS } from '../schema.js';
import { BATCH_LENGTH, BATCH_VALUES, insertBatch, valuesInsert } from './batch.js';
import type { Job } from './job.js';
import { SqliteFile } from './sqlite-file.js';
import { VirtualTables } from './virtual-tables.js';
import { importDatabase, setCounter } from './whole-database.js';

/** Copies a SQLite database. Indexes and triggers come after the rows, so the one are built once and the other never fire. */
export async function importSqlite(job: Job): Promise<string> {
  const { name } = job.source;
  if (name === STANDARD_INPUT) throw failureAt(name, undefined, 'a SQLite database must be named as a file');
  try {
    const file = new SqliteFile(name);
    const load = (connection: Connection): Promise<number> => copy(file, { ...job, connection });
    return await importDatabase(job, false, load).finally(() => file.close());
  } catch (error) {
    throw failureAt(name, undefined, error);
  }
}

async function copy(file: SqliteFile, job: Job): Promise<number> {
  const { connection, progress, signal } = job;
  const virtualTables = new VirtualTables();
  const objects = file
    .all(SCHEMA_QUERY)
    .map(({ type, name, sql }) => ({ type, name: String(name), sql: String(sql) }))
    .sort((a, b) => Number(a.type === 'trigger') - Number(b.type === 'trigger'))
    .filter(({ sql }) => !virtualTables.excludes(sql));
  const create = async (wanted: readonly (typeof objects)[number][]): Promise<void> => {
    for (const { type, name, sql } of wanted) {
      await connection.exec(sql, { signal }).catch((error) => Promise.reject(`${type} ${name}: ${messageOf(error)}`));
    }
  };
  const tables = objects.filter(({ type }) => type === 'table');
  const total = tables.reduce((sum, { name }) => sum + countRows(file, name), 0);
  let copied = 0;
  await create(tables);
  for (const { name } of tables) {
    await copyRows(file, job, name, (count) => {
      copied += count;
      progress.update(copied, total);
    });
  }
  await create(objects.filter(({ type }) => type !== 'table'));
  await copySettings(file, connection);
  return copied;
}

function countRows(file: SqliteFile, table: string): number {
  return Number(file.all(`SELECT count(*) AS count FROM ${quoteName(table)}`)[0].count);
}

async function copyRows(file: SqliteFile, job: Job, name: string, report: (count: number) => void): Promise<void> {
  const table = await getTable(job.connection, name);
  const stored = table.columns.filter(({ isGenerated }) => !isGenerated).map((column) => column.name);
  const rowid = hiddenRowidOf(table);
  const columns = rowid === undefined ? stored : [rowid, ...stored];
  const insert = valuesInsert(name, columns, job.signal);
  let batch: unknown[][] = [];
  let length = 0;
  let earlier = 0;
  const flush = async (): Promise<void> => {
    const blame = (index: number, error: unknown): Error =>
      new Error(`table ${name}, row ${earlier + index + 1}: ${messageOf(error)}`);
    await insertBatch(job.connection, insert, batch, blame);
    report(batch.length);
    earlier += batch.length;
    [batch, length] = [[], 0];
  };
  for (const row of file.rows(columns.map(quoteName), quoteName(name))) {
    for (const value of row) length += typeof value === 'string' || value instanceof Uint8Array ? value.length : 0;
    if (batch.push(row) * columns.length >= BATCH_VALUES || length >= BATCH_LENGTH) await flush();
  }
  await flush();
}

async function copySettings(file: SqliteFile, connection: Connection): Promise<void> {
  if (file.all(`SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'`).length > 0) {
    for (const { name, seq } of file.all('SELECT name, seq FROM sqlite_sequence'))
      await setCounter(connection, name, seq);
  }
  for (const pragma of STORED_NUMBERS) {
    const value = Number(file.all(`PRAGMA ${pragma}`)[0][pragma]);
    if (value !== 0) await connection.exec(`PRAGMA ${pragma} = ${value}`);
  }
}
