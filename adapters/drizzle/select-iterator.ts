import { SheafError } from '../../core/driver/index.js';

export type Placeholders = Record<string, unknown>;

/** What `iterator` needs of Drizzle's select builder. */
interface Select {
  prepare(): { iterator?(placeholders?: Placeholders): AsyncGenerator<unknown, void> };
}

/**
 * Gives Drizzle's selects the `iterator` that they have on MySQL. A driver has no say in which builder a select uses,
 * so the method goes on the prototype, which the selects of other SQLite drivers share.
 */
export function addIterator(prototype: object): void {
  Object.defineProperty(prototype, 'iterator', { value: iterator, writable: true, configurable: true });
}

function iterator(this: Select, placeholders?: Placeholders): AsyncGenerator<unknown, void> {
  const prepared = this.prepare();
  if (prepared.iterator === undefined)
    throw new SheafError('iterator() needs a select on a Sheaf database', 'SQLITE_MISUSE');
  return prepared.iterator(placeholders);
}
