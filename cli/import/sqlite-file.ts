import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { CommandError } from '../failure.js';

/** What `node:sqlite` and better-sqlite3 have in common. */
interface Statement {
  iterate(): Iterable<Record<string, unknown>>;
  setReadBigInts?(isOn: boolean): void;
  safeIntegers?(isOn: boolean): void;
}

interface Handle {
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

/** A SQLite database, opened for reading with whichever library is at hand. */
export class SqliteFile {
  readonly #handle: Handle;
  /** Some releases of `node:sqlite` end text at its first NUL. */
  readonly #cutsText: boolean;

  constructor(path: string) {
    this.#handle = open(path);
    // Its owner may be writing to it, so everything is read from one snapshot.
    this.#handle.exec('BEGIN');
    this.#cutsText = this.all("SELECT 'a' || char(0) || 'b' AS text")[0].text !== 'a\0b';
  }

  /** Every integer is a `bigint`. */
  all(sql: string): Record<string, unknown>[] {
    return [...this.#iterate(sql)];
  }

  /** The values of these columns, exactly. Both arguments are SQL. */
  *rows(columns: readonly string[], table: string): Generator<unknown[]> {
    const exact = (column: string): string =>
      this.#cutsText ? `iif(typeof(${column}) = 'text', json_quote(${column} || ''), ${column})` : column;
    const list = columns.map((column, index) => `${exact(column)} AS c${index}`).join(', ');
    for (const row of this.#iterate(`SELECT ${list} FROM ${table}`)) {
      const values = Object.values(row);
      yield this.#cutsText ? values.map((value) => (typeof value === 'string' ? JSON.parse(value) : value)) : values;
    }
  }

  *#iterate(sql: string): Generator<Record<string, unknown>> {
    const statement = this.#handle.prepare(sql);
    statement.setReadBigInts?.(true);
    statement.safeIntegers?.(true);
    yield* statement.iterate();
    // `node:sqlite` lets a statement be collected while its iterator is in use, unless it is mentioned afterwards.
    statement.setReadBigInts?.(false);
  }

  close(): void {
    this.#handle.close();
  }
}

function open(path: string): Handle {
  const builtIn = load('node:sqlite', import.meta.url);
  if (builtIn?.StatementSync.prototype.iterate) return new builtIn.DatabaseSync(path, { readOnly: true });
  // The user's project may have it, also when the command comes from npx's cache.
  const BetterSqlite = load('better-sqlite3', resolve('package.json')) ?? load('better-sqlite3', import.meta.url);
  if (BetterSqlite !== undefined) return new BetterSqlite(path, { readonly: true, fileMustExist: true });
  throw new CommandError(
    `reading ${path} needs Node 22.13 or later, or better-sqlite3 (npm install better-sqlite3). ` +
      'Or pipe a dump: sqlite3 <file> .dump | sheaf import <database> -',
  );
}

function load(name: string, from: string): ReturnType<NodeJS.Require> {
  try {
    return createRequire(from)(name);
  } catch {
    return undefined;
  }
}
