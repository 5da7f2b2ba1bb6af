import type { Prepared } from './prepared.js';

const MAX_STATEMENTS = 512;

/** A plan's size goes with its text's, so this bounds the memory too. */
const MAX_CHARACTERS = 2 ** 21;

/** A longer statement is kept the first time, since planning it twice would cost more than keeping it in vain. */
const MAX_WATCHED_LENGTH = 4096;

/** Prepared statements by their text. It keeps two generations, and drops the older one whole when the newer is full. */
export class StatementCache {
  #recent = new Map<string, Prepared>();
  #older = new Map<string, Prepared>();
  #characters = 0;
  /** The texts that have been prepared once. Keeping the plans of those that never come again would only feed the old heap. */
  readonly #seen = new Set<string>();

  get(sql: string): Prepared | undefined {
    const recent = this.#recent.get(sql);
    if (recent !== undefined) return recent;
    const older = this.#older.get(sql);
    if (older !== undefined) this.#keep(sql, older);
    return older;
  }

  add(sql: string, prepared: Prepared): void {
    if (sql.length > MAX_WATCHED_LENGTH || this.#seen.delete(sql)) {
      this.#keep(sql, prepared);
      return;
    }
    if (this.#seen.size >= MAX_STATEMENTS) this.#seen.clear();
    this.#seen.add(sql);
  }

  #keep(sql: string, prepared: Prepared): void {
    if (sql.length > MAX_CHARACTERS / 2) return;
    if (this.#recent.size >= MAX_STATEMENTS / 2 || this.#characters + sql.length > MAX_CHARACTERS / 2) {
      [this.#older, this.#recent, this.#characters] = [this.#recent, new Map(), 0];
    }
    this.#recent.set(sql, prepared);
    this.#characters += sql.length;
  }
}
