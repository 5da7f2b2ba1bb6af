import { parse } from 'node:path';
import type { Connection } from '../../core/driver/index.js';
import { CommandError, failureAt } from '../failure.js';
import { type Source, STANDARD_INPUT } from '../input/source.js';
import { counted } from '../names.js';
import type { FileFormat, ImportFlags } from './flags.js';
import type { Job } from './job.js';
import { Progress } from './progress.js';

const EXTENSIONS: ReadonlyMap<string, FileFormat> = new Map([
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.tab', 'tsv'],
  ['.json', 'json'],
  ['.geojson', 'json'],
  ['.jsonl', 'ndjson'],
  ['.ndjson', 'ndjson'],
  ['.sql', 'sql'],
]);

/** How files begin that people mistake for something that can be imported. */
const UNREADABLE: readonly (readonly [offset: number, magic: string, what: string])[] = [
  [0, 'PK\x03\x04', 'a workbook or a zip archive: save it as CSV, or unpack it'],
  [0, '\xd0\xcf\x11\xe0', 'a workbook: save it as CSV'],
  [0, '\x1f\x8b', 'compressed: unpack it, or pipe it through gunzip to sheaf import <database> -'],
  [24, '\xde\xc0\xef\xbe', 'a Sheaf database: pipe sheaf dump to sheaf import <database> -'],
];

/** Imports all of the file or none of it, and returns a sentence that says what it did. */
export async function importFile(
  connection: Connection,
  source: Source,
  flags: ImportFlags,
  signal?: AbortSignal,
): Promise<string> {
  const format = await formatOf(source, flags);
  const job: Job = { connection, source, flags: { ...flags, format }, progress: new Progress(), signal };
  const isJson = format === 'json' || format === 'ndjson';
  if (!isJson && (flags.rows !== undefined || flags.extendedJson)) {
    throw new CommandError(`--rows and --extended-json are for JSON, and ${source.name} is read as ${format}`);
  }
  if (flags.sqliteTypes && format !== 'sql' && format !== 'sqlite') {
    throw new CommandError(
      `--sqlite-types is for SQL scripts and SQLite files, and ${source.name} is read as ${format}`,
    );
  }
  try {
    if (format === 'sql' || format === 'sqlite') {
      if (flags.table !== undefined) throw new CommandError(`${source.name} names its own tables: leave out --table`);
      if (connection.inTransaction) throw new CommandError('commit or roll back the open transaction first');
      if (format === 'sql') return await (await import('./sql.js')).importSql(job);
      return await (await import('./sqlite.js')).importSqlite(job);
    }
    if (flags.table === undefined && source.name === STANDARD_INPUT) {
      throw new CommandError('standard input has no name to give the table: use --table');
    }
    const table = flags.table ?? tableNameFor(source.name);
    const load = isJson ? (await import('./json.js')).importJson : (await import('./csv.js')).importCsv;
    const count = await connection.transaction((transaction) => load({ ...job, connection: transaction }, table));
    return `Imported ${counted(count, 'row')} into ${table}`;
  } finally {
    job.progress.erase();
  }
}

/** A name that needs no quotes: `Sales 2026.csv` gives `Sales_2026`. */
function tableNameFor(path: string): string {
  return parse(path)
    .name.replace(/[^\p{L}\p{M}\p{N}_]+/gu, '_')
    .replace(/^\d/, '_$&');
}

async function formatOf(source: Source, flags: ImportFlags): Promise<FileFormat> {
  const start: string = (await source.bytes().next()).value?.toString('latin1', 0, 32) ?? '';
  if (start.startsWith('SQLite format 3\0')) return 'sqlite';
  const unreadable = UNREADABLE.find(([offset, magic]) => start.startsWith(magic, offset));
  if (unreadable !== undefined) throw failureAt(source.name, undefined, `this is ${unreadable[2]}`);
  const named = flags.format ?? EXTENSIONS.get(parse(source.name).ext.toLowerCase());
  if (named !== undefined) return named;
  const text = await source.start();
  if (/^\s*(?:\{|\[[\s[]*[{\]])/.test(text)) return 'json';
  return /^\s*(?:--|\/\*|(?:pragma|create|insert|drop)\s|begin[\s;])/i.test(text) ? 'sql' : 'csv';
}
