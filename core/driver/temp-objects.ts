/**
 * A TEMP table, view or trigger belongs to one connection. On another, a statement would miss the table, reach a main table
 * of the same name, or skip the trigger. So each connection keeps a pattern of the SQL that needs its TEMP objects, and the
 * pool sends such a statement there.
 */
import type { Awaitable, BackendConnection } from './backend.js';

const CREATES_TEMP = /\bcreate\s+(?:temp(?:orary)?\s|\w+\s+(?:if\s+not\s+exists\s+)?["`[]?temp["`\]]?\.)/i;

const BEFORE_TABLE = String.raw`(?:from|join|into|update(?:\s+or\s+\w+)?|(?:drop|alter)\s+(?:table|view))\s+(?:["\x60[]?temp["\x60\]]?\.)?`;
const BEFORE_WRITTEN_TABLE = String.raw`(?:delete\s+from|into|update(?:\s+or\s+\w+)?)\s+(?:["\x60[]?main["\x60\]]?\.)?`;

/** What the pool knows of one connection's TEMP objects. */
export class TempObjects {
  /** Whether the connection has ever run SQL that creates one. */
  mayExist = false;
  readonly #backend: BackendConnection;
  #isOutdated = false;
  #patterns: readonly { readonly name: string; readonly pattern: RegExp }[] = [];

  constructor(backend: BackendConnection) {
    this.#backend = backend;
  }

  get isOutdated(): boolean {
    return this.#isOutdated;
  }

  get exist(): boolean {
    return this.#patterns.length > 0;
  }

  /** Hears of SQL that is about to run on the connection. */
  notice(sql: string): void {
    this.mayExist ||= CREATES_TEMP.test(sql);
    this.#isOutdated = this.mayExist;
  }

  /** The name of an object that the SQL uses, if there is one. */
  neededBy(sql: string): string | undefined {
    return this.#patterns.find(({ pattern }) => pattern.test(sql))?.name;
  }

  /** For use inside a call. It waits for the end of a transaction, which may undo what was created or dropped. */
  refresh(): Awaitable<void> {
    return this.#isOutdated && !this.#backend.inTransaction ? this.#read() : undefined;
  }

  async #read(): Promise<void> {
    this.#isOutdated = false;
    const objects = this.#backend.prepare("SELECT type, name, tbl_name FROM sqlite_temp_schema WHERE type <> 'index'");
    const { rows } = await objects.query([], { rowMode: 'array' });
    this.#patterns = rows.filter(Array.isArray).map(([type, name, table]) => {
      const before = type === 'trigger' ? BEFORE_WRITTEN_TABLE : BEFORE_TABLE;
      const escaped = String(table).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      return { name: String(name), pattern: new RegExp(String.raw`\b${before}["\x60[]?${escaped}(?![\w$])`, 'i') };
    });
  }
}
