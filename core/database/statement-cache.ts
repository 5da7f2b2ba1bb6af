import type { Prepared } from './prepared.js';

const MAX_STATEMENTS = 512;

/** A plan's size goes with its text's, so this bounds the memory too. */
const MAX_CHARACTERS = 2 ** 21;

/** Prepared statements by their text. It keeps two generations, and drops the older one whole when the newer is full. */
export class StatementCache {
  #recent = new Map<string, Prepared>();
  #older = new Map<string, Prepared>();
  #characters = 0;

  get(sql: string): Prepared | undefined {
    const recent = this.#recent.get(sql);
    if (recent !== undefined) return recent;
    const older = this.#older.get(sql);
    if (older !== undefined) this.add(sql, older);
    return older;
  }

  add(sql: string, prepared: Prepared): void {
    if (sql.length > MAX_CHARACTERS / 2) return;
    if (this.#recent.size >= MAX_STATEMENTS / 2 || this.#characters + sql.length > MAX_CHARACTERS / 2) {
      [this.#older, this.#recent, this.#characters] = [this.#recent, new Map(), 0];
    }
    this.#recent.set(sql, prepared);
    this.#characters += sql.length;
  }
}
