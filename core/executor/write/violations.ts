import type { ErrorDetails } from '../../values/error.js';
import { SheafError } from '../../values/error.js';

/** Which foreign key is broken. `id` stays the same when its table is renamed or the statement is planned again. */
export interface Breach extends ErrorDetails {
  readonly id: string;
}

export function foreignKeyError(
  { table, columns, constraint }: Breach,
  code: SheafError['code'] = 'SQLITE_CONSTRAINT_FOREIGNKEY',
): SheafError {
  return new SheafError('FOREIGN KEY constraint failed', code, { table, columns, constraint });
}

export type ViolationCounts = ReadonlyMap<string, { readonly breach: Breach; readonly count: number }>;

const NONE: ViolationCounts = new Map();

/** How many rows have been left without a parent, by foreign key. As in SQLite they are counted, and not listed. */
export class Violations {
  /** It is replaced on each change, so that a savepoint can keep it. */
  counts: ViolationCounts = NONE;

  has({ id }: Breach): boolean {
    return this.counts.size > 0 && this.counts.has(id);
  }

  /** A negative number mends that many. */
  add(breach: Breach, rows: number): void {
    if (rows === 0) return;
    const counts = new Map(this.counts);
    const count = (counts.get(breach.id)?.count ?? 0) + rows;
    if (count > 0) counts.set(breach.id, { breach, count });
    else counts.delete(breach.id);
    this.counts = counts;
  }

  clear(): void {
    this.counts = NONE;
  }

  check(): void {
    for (const { breach } of this.counts.values()) throw foreignKeyError(breach);
  }
}
