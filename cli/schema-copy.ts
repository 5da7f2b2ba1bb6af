import type { Queryable } from '../core/driver/index.js';
import { Database, SheafError } from '../core/index.js';

/** It avoids pragmas, after which a server would no longer replace an idle connection without an error. */
const DEFINITIONS = `SELECT sql FROM sqlite_schema
  WHERE type IN ('sequence', 'table', 'view') AND name NOT LIKE 'sqlite!_%' ESCAPE '!' ORDER BY rowid`;

/** A server's tables and views, in memory and without rows, on which a statement can be planned to see what it reads. */
export class SchemaCopy {
  #database: Database | undefined;
  #script = '';

  /** The copy is made again whenever the schema has changed. */
  async of(source: Queryable): Promise<Database> {
    const { rows } = await source.query<[string]>(DEFINITIONS, [], { rowMode: 'array' });
    const script = rows.join(';');
    if (this.#database !== undefined && script === this.#script) return this.#database;
    this.close();
    const database = new Database(':memory:', { fileAccess: false });
    this.#database = database;
    this.#script = script;
    for (const [sql] of rows) {
      try {
        database.prepare(sql).run();
      } catch (error) {
        // A definition may call a function that only the server has. The other tables are still of use.
        if (!(error instanceof SheafError)) throw error;
      }
    }
    return database;
  }

  close(): void {
    this.#database?.close();
  }
}
