import { TextCache } from '../values/text-cache.js';
import type { Prepared } from './prepared.js';

const MAX_STATEMENTS = 512;

/** A plan's size goes with its text's, so this bounds the memory too. */
const MAX_CHARACTERS = 2 ** 21;

/** A longer statement is kept the first time, since planning it twice would cost more than keeping it in vain. */
const MAX_WATCHED_LENGTH = 4096;

/** One connection's prepared statements, by their text. */
export class StatementCache {
  readonly #kept = new TextCache<Prepared>(MAX_STATEMENTS, MAX_CHARACTERS);
  /** The texts that have been prepared once. Keeping the plans of those that never come again would only feed the old heap. */
  readonly #seen = new Set<string>();

  get(sql: string): Prepared | undefined {
    return this.#kept.get(sql);
  }

  add(sql: string, prepared: Prepared): void {
    if (sql.length > MAX_WATCHED_LENGTH || this.#seen.delete(sql)) {
      this.#kept.set(sql, prepared);
      return;
    }
    if (this.#seen.size >= MAX_STATEMENTS) this.#seen.clear();
    this.#seen.add(sql);
  }
}
