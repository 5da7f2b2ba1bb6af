import type { Connection } from '../../core/driver/index.js';
import { CommandError, failureAt } from '../failure.js';
import { readScript, type Step, stepFailure } from '../input/script.js';
import type { Job } from './job.js';
import { DUMP_START, SqliteDump } from './sqlite-dump.js';
import { VirtualTables } from './virtual-tables.js';
import { importDatabase, setCounter } from './whole-database.js';

const FOREIGN_KEYS_OFF = /^PRAGMA\s+foreign_keys\s*[=(]\s*['"]?(?:off|false|no|0)\b/i;

/** What `sqlite3 .dump` and other tools write about SQLite's own files and statistics. */
const NEEDLESS = [
  /^PRAGMA\s+(?:\w+\.)?(?:writable_schema|journal_mode|synchronous)\b/i,
  /^VACUUM\s*;?$/i,
  /^ANALYZE\s+"?sqlite_(?:schema|master)\b/i,
  /^(?:INSERT\s+INTO|CREATE\s+TABLE(?:\s+IF\s+NOT\s+EXISTS)?)\s+"?sqlite_stat\d/i,
  /^CREATE\s+TABLE(?:\s+IF\s+NOT\s+EXISTS)?\s+"?sqlite_sequence\b/i,
];
const VIRTUAL_TABLE_ROW = /^INSERT\s+INTO\s+sqlite_(?:schema|master)\b.*?'(CREATE VIRTUAL TABLE.*)/is;
const COUNTER_ROW = /^INSERT\s+INTO\s+"?sqlite_sequence"?\s+(VALUES.*)/is;
const COUNTER_RESET = /^DELETE\s+FROM\s+"?sqlite_sequence"?\s*;?$/i;

/** Runs a script as one transaction, inside which the script's own are savepoints. */
export async function importSql(job: Job): Promise<string> {
  const { source, progress, signal } = job;
  const checksForeignKeys = !(await startsByTurningOffKeys(readScript(source.text(), source.name)));
  const isDump = await startsAsDump(readScript(source.text(), source.name));
  return importDatabase(job, checksForeignKeys, async (connection) => {
    const script = new Script(
      connection,
      checksForeignKeys,
      signal,
      isDump ? new SqliteDump(connection, signal) : undefined,
    );
    for await (const step of readScript(source.text(), source.name)) {
      await script.run(step).catch((error) => Promise.reject(stepFailure(source.name, step, error)));
      progress.update(source.position, source.size);
    }
    await script.end();
    if (script.begunAt === undefined) return script.inserted;
    throw failureAt(source.name, script.begunAt, 'this transaction is never committed: is the file cut short?');
  });
}

/** The setting cannot change inside a transaction, so it must be known before the import begins one. */
async function startsByTurningOffKeys(steps: AsyncIterable<Step>): Promise<boolean> {
  for await (const { text } of steps) {
    if (FOREIGN_KEYS_OFF.test(text)) return true;
    if (!/^(?:PRAGMA|BEGIN)\b/i.test(text)) break;
  }
  return false;
}

async function startsAsDump(steps: AsyncIterable<Step>): Promise<boolean> {
  let matched = 0;
  for await (const { text } of steps) {
    if (text !== DUMP_START[matched]) break;
    if (++matched === DUMP_START.length) return true;
  }
  return false;
}

class Script {
  inserted = 0;
  /** The line of the BEGIN that is open. */
  begunAt: number | undefined;
  readonly #connection: Connection;
  readonly #checksForeignKeys: boolean;
  readonly #signal: AbortSignal | undefined;
  readonly #dump: SqliteDump | undefined;
  readonly #virtualTables = new VirtualTables();

  constructor(
    connection: Connection,
    checksForeignKeys: boolean,
    signal: AbortSignal | undefined,
    dump: SqliteDump | undefined,
  ) {
    this.#connection = connection;
    this.#checksForeignKeys = checksForeignKeys;
    this.#signal = signal;
    this.#dump = dump;
  }

  async run({ text, line }: Step): Promise<void> {
    const connection = this.#connection;
    if (NEEDLESS.some((pattern) => pattern.test(text))) return;
    if (this.#virtualTables.excludes(VIRTUAL_TABLE_ROW.exec(text)?.[1] ?? text)) return;
    if (/^(?:BEGIN|COMMIT|END|ROLLBACK(?!.*\bTO\b))\b/is.test(text)) return this.#control(text, line);
    if (text.startsWith('.'))
      throw new CommandError('a dot command cannot be imported: run the script with sheaf <database> < file');
    if (this.#checksForeignKeys && FOREIGN_KEYS_OFF.test(text)) {
      throw new CommandError('an import is one transaction, so this pragma must be at the top of the script');
    }
    // A dump clears the counters to set its own, and those of the tables that were here already must stay.
    if (!this.#checksForeignKeys && COUNTER_RESET.test(text)) return;
    const counters = COUNTER_ROW.exec(text)?.[1];
    if (counters !== undefined) {
      const { rows } = await connection.query(counters, [], { rowMode: 'array' });
      for (const [table, greatest] of rows) await setCounter(connection, table, greatest);
      return;
    }
    const changes =
      (await this.#dump?.run(text)) ?? (await connection.query(text, [], { signal: this.#signal })).changes;
    if (/^(?:INSERT|REPLACE)\b/i.test(text)) this.inserted += changes;
  }

  async end(): Promise<void> {
    await this.#dump?.flush();
  }

  async #control(text: string, line: number): Promise<void> {
    const connection = this.#connection;
    await this.#dump?.flush();
    await connection.prepare(text);
    const begins = /^BEGIN/i.test(text);
    if (begins === (this.begunAt !== undefined)) {
      throw new CommandError(begins ? 'cannot start a transaction within a transaction' : 'no transaction is active');
    }
    this.begunAt = begins ? line : undefined;
    if (begins) return connection.savepoint('script');
    if (/^ROLLBACK/i.test(text)) await connection.rollbackToSavepoint('script');
    await connection.releaseSavepoint('script');
  }
}
