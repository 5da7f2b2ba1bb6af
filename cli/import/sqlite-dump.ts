import { type Connection, SheafError } from '../../core/driver/index.js';
import { findTable } from '../schema.js';
import { type Definition, definitionOf } from './definition-parts.js';
import { ForeignSchema } from './foreign-schema.js';
import { loosenTable } from './loosen-table.js';

/** `sqlite3 .dump` always starts so, after any comments. */
export const DUMP_START: readonly string[] = ['PRAGMA foreign_keys=OFF;', 'BEGIN TRANSACTION;'];

/**
 * Runs the statements of a dump that the `sqlite3` shell wrote. It is a whole SQLite database, and is adapted as one is.
 * In any other script, a statement that fails is a mistake to report.
 */
export class SqliteDump {
  readonly #connection: Connection;
  readonly #signal: AbortSignal | undefined;
  readonly #schema: ForeignSchema;
  readonly #tables = new Set<string>();
  /** Views and triggers are checked together, since one may use a view that comes after it. */
  readonly #waiting: Definition[] = [];

  constructor(connection: Connection, signal: AbortSignal | undefined) {
    this.#connection = connection;
    this.#signal = signal;
    this.#schema = new ForeignSchema(connection, signal);
  }

  /** Returns how many rows the statement changed. */
  async run(sql: string): Promise<number> {
    const definition = definitionOf(sql);
    if (definition === undefined) {
      await this.flush();
      return this.#write(sql);
    }
    if (definition.type === 'index') await this.#schema.createIndex(definition);
    else if (definition.type !== 'table') this.#waiting.push(definition);
    else {
      await this.flush();
      if ((await findTable(this.#connection, definition.name)) === undefined) this.#tables.add(definition.name);
      await this.#schema.createTable(definition, () => false);
    }
    return 0;
  }

  async flush(): Promise<void> {
    if (this.#waiting.length > 0) await this.#schema.createViewsAndTriggers(this.#waiting.splice(0));
  }

  async #write(sql: string): Promise<number> {
    for (;;) {
      try {
        return (await this.#connection.query(sql, [], { signal: this.#signal })).changes;
      } catch (error) {
        if (!(await this.#loosen(error))) throw error;
      }
    }
  }

  /** A repeated key stays an error, because a dump that has been edited or joined to another can have one. */
  async #loosen(error: unknown): Promise<boolean> {
    if (!(error instanceof SheafError) || /UNIQUE|PRIMARYKEY|ROWID/.test(error.code)) return false;
    const { table = '' } = error;
    return this.#connection.inTransaction && this.#tables.has(table) && loosenTable(this.#connection, table, error);
  }
}
