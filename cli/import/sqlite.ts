import { type Connection, quoteName, SheafError } from '../../core/driver/index.js';
import { failureAt, messageOf, note } from '../failure.js';
import { STANDARD_INPUT } from '../input/source.js';
import { REST } from '../names.js';
import { getTable, hiddenRowidOf, STORED_NUMBERS } from '../schema.js';
import { BATCH_LENGTH, BATCH_VALUES, insertBatch, valuesInsert } from './batch.js';
import { ForeignSchema, RENAMED_REST } from './foreign-schema.js';
import type { Job } from './job.js';
import { loosenTable } from './loosen-table.js';
import { SqliteFile } from './sqlite-file.js';
import { VirtualTables } from './virtual-tables.js';
import { importDatabase, setCounter } from './whole-database.js';

/** Copies a SQLite database. The rows come first, so that each index is built once and no trigger fires. */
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
  const definitions = file.definitions
    .toSorted((a, b) => Number(a.type === 'trigger') - Number(b.type === 'trigger'))
    .filter(({ sql }) => !virtualTables.excludes(sql));
  const schema = new ForeignSchema(connection, signal);
  const tables = definitions.filter(({ type }) => type === 'table');
  for (const table of tables) {
    await schema
      .createTable(table, (column) => file.canRead(quoteName(column), quoteName(table.name)))
      .catch((error) => Promise.reject(`table ${table.name}: ${messageOf(error)}`));
  }
  const total = tables.reduce((sum, { name }) => sum + countRows(file, name), 0);
  let copied = 0;
  for (const { name } of tables) {
    copied += await copyTable(file, job, name, (count) => progress.update(copied + count, total));
  }
  for (const index of definitions.filter(({ type }) => type === 'index')) await schema.createIndex(index);
  await schema.createViewsAndTriggers(definitions);
  await copySettings(file, connection);
  return copied;
}

/** SQLite would count the entries of an index, even one whose collation it lacks. */
function countRows(file: SqliteFile, table: string): number {
  return Number(file.all(`SELECT count(*) AS count FROM ${quoteName(table)} NOT INDEXED`)[0].count);
}

/** Starts again whenever the table must be loosened, because the earlier rows were converted by the old types. */
async function copyTable(file: SqliteFile, job: Job, name: string, report: (count: number) => void): Promise<number> {
  const { connection } = job;
  for (;;) {
    try {
      return await copyRows(file, job, name, report);
    } catch (error) {
      if (!(error instanceof Error && error.cause instanceof SheafError && connection.inTransaction)) throw error;
      await connection.exec(`DELETE FROM ${quoteName(name)}`);
      if (!(await loosenTable(connection, name, error.cause))) throw error;
    }
  }
}

async function copyRows(file: SqliteFile, job: Job, name: string, report: (count: number) => void): Promise<number> {
  const table = await getTable(job.connection, name);
  const stored = table.columns.filter(({ isGenerated }) => !isGenerated).map((column) => column.name);
  const rowid = hiddenRowidOf(table);
  const columns = rowid === undefined ? stored : [rowid, ...stored];
  // The table's own ON CONFLICT IGNORE or REPLACE would drop rows.
  const insert = valuesInsert(name, columns, job.signal, 'INSERT OR ABORT');
  const hasRest = file.canRead(`${quoteName(name)}.${quoteName(REST)}`, quoteName(name));
  const sourceColumns = columns.map((column) => quoteName(hasRest && column === RENAMED_REST ? REST : column));
  let batch: unknown[][] = [];
  let length = 0;
  let copied = 0;
  let firstReplaced: number | undefined;
  const flush = async (): Promise<void> => {
    const blame = (index: number, cause: unknown): Error =>
      new Error(`table ${name}, row ${copied + index + 1}: ${messageOf(cause)}`, { cause });
    await insertBatch(job.connection, insert, batch, blame);
    copied += batch.length;
    report(copied);
    [batch, length] = [[], 0];
  };
  for (const row of file.rows(sourceColumns, quoteName(name))) {
    for (const value of row) {
      length += typeof value === 'string' || value instanceof Uint8Array ? value.length : 0;
      if (typeof value === 'string' && value.includes('\ufffd')) firstReplaced ??= copied + batch.length + 1;
    }
    if (batch.push(row) * columns.length >= BATCH_VALUES || length >= BATCH_LENGTH) await flush();
  }
  await flush();
  if (firstReplaced !== undefined) {
    const advice = 'if the file holds text that is not UTF-8, cast it to BLOB there first';
    note(`table ${name}: row ${firstReplaced} has the replacement character U+FFFD; ${advice}`);
  }
  return copied;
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
