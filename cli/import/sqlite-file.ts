import { chmodSync, copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { quoteName, quoteString } from '../../core/driver/index.js';
import { CommandError, messageOf } from '../failure.js';
import { SCHEMA_QUERY } from '../schema.js';
import { isFiller, isKeyword, neighbour, tokenize } from '../sql-tokens.js';
import type { Definition } from './definition-parts.js';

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
  unsafeMode?(): void;
}

/** A SQLite database, opened for reading with whichever library is at hand. */
export class SqliteFile {
  /** What its user made, in the order of creation. */
  readonly definitions: readonly Definition[];
  #handle: Handle;
  /** The folder of a copy that is read instead. */
  #scratch: string | undefined;
  /** Some releases of `node:sqlite` end text at its first NUL. */
  readonly #cutsText: boolean;

  constructor(path: string) {
    this.#handle = open(path, false);
    // Its owner may be writing to it, so everything is read from one snapshot.
    this.#handle.exec('BEGIN');
    this.#cutsText = this.all("SELECT 'a' || char(0) || 'b' AS text")[0].text !== 'a\0b';
    this.definitions = this.all(SCHEMA_QUERY).map(({ type, name, sql }) => ({
      type: String(type),
      name: String(name),
      sql: String(sql),
    }));
    const unreadable = this.all("SELECT name, sql FROM sqlite_master WHERE type = 'table'").filter(({ name }) =>
      /no such collation|no query solution/.test(this.#refusal(`SELECT * FROM ${quoteName(String(name))}`) ?? ''),
    );
    if (unreadable.length === 0) return;
    try {
      this.#readCopyWithoutCollations(path, unreadable);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * SQLite will not scan a WITHOUT ROWID table unless it has the collations of its key, and neither library can define one.
   * A scan compares no keys, so it gives the same rows from a copy whose schema does not mention them.
   */
  #readCopyWithoutCollations(path: string, tables: readonly Record<string, unknown>[]): void {
    this.#scratch = mkdtempSync(join(tmpdir(), 'sheaf-'));
    const copy = join(this.#scratch, 'copy.db');
    for (const suffix of ['', '-wal'].filter((each) => existsSync(path + each))) {
      copyFileSync(path + suffix, copy + suffix);
      chmodSync(copy + suffix, 0o600);
    }
    const original = this.#handle;
    this.#handle = open(copy, true);
    original.close();
    this.#handle.unsafeMode?.();
    this.#handle.exec('PRAGMA writable_schema = ON');
    for (const { name, sql } of tables) {
      const tokens = tokenize(String(sql));
      const plain = tokens.map((token, position) =>
        !isFiller(token) && isKeyword(tokens[neighbour(tokens, position, -1)], 'COLLATE') ? 'BINARY' : token,
      );
      const [definition, table] = [plain.join(''), String(name)].map(quoteString);
      this.#handle.exec(`UPDATE sqlite_master SET sql = ${definition} WHERE type = 'table' AND name = ${table}`);
    }
    this.#handle.exec('PRAGMA writable_schema = RESET');
  }

  /** Why SQLite cannot prepare the query, if it cannot. */
  #refusal(sql: string): string | undefined {
    try {
      this.#handle.prepare(sql);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  /** Every integer is a `bigint`. */
  all(sql: string): Record<string, unknown>[] {
    return [...this.#iterate(sql)];
  }

  /** SQLite cannot compute a virtual column that calls a function of the application's. Both arguments are SQL. */
  canRead(column: string, table: string): boolean {
    return this.#refusal(`SELECT ${column} FROM ${table}`) === undefined;
  }

  /** The values of these columns, exactly. Both arguments are SQL. */
  *rows(columns: readonly string[], table: string): Generator<unknown[]> {
    const exact = (column: string): string =>
      this.#cutsText ? `iif(typeof(${column}) = 'text', json_quote(${column} || ''), ${column})` : column;
    const list = columns.map((column, index) => `${exact(column)} AS c${index}`).join(', ');
    for (const row of this.#iterate(`SELECT ${list} FROM ${table} NOT INDEXED`)) {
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
    if (this.#scratch !== undefined) rmSync(this.#scratch, { recursive: true, force: true });
  }
}

function open(path: string, isWritable: boolean): Handle {
  const builtIn = load('node:sqlite', import.meta.url);
  if (builtIn?.StatementSync.prototype.iterate)
    return new builtIn.DatabaseSync(path, { readOnly: !isWritable, defensive: !isWritable });
  // The user's project may have it, also when the command comes from npx's cache.
  let library = 'better-sqlite3 (npm install better-sqlite3)';
  for (const from of [resolve('package.json'), import.meta.url]) {
    const BetterSqlite = load('better-sqlite3', from);
    if (BetterSqlite === undefined) continue;
    try {
      return new BetterSqlite(path, { readonly: !isWritable, fileMustExist: true });
    } catch (error) {
      // A project may have put Sheaf's drop-in under that name, whose advice would be to run this import.
      if (!messageOf(error).includes("not a database of Sheaf's")) throw error;
      library = "the real better-sqlite3, for which this project has Sheaf's drop-in";
    }
  }
  throw new CommandError(
    `reading ${path} needs Node 22.13 or later, or ${library}. ` +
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
