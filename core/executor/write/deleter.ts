import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import type { ToChildren, ToParent } from './foreign-keys.js';
import type { TableWriter } from './table-writer.js';
import { fireAll, type Triggers } from './triggers.js';

/** Told of each row that a statement itself has written or deleted, before its AFTER triggers run. */
export type Written = (run: Run, row: readonly Value[]) => void;

export const NO_TRIGGERS: Triggers = { before: [], after: [] };

/** Deletes rows of one table, with all that follows from it. */
export class Deleter {
  readonly #writer: TableWriter;
  readonly #triggers: Triggers;
  readonly #parents: readonly ToParent[];
  readonly #children: readonly ToChildren[];

  constructor(writer: TableWriter, triggers: Triggers, parents = writer.parents(), children = writer.children()) {
    this.#writer = writer;
    this.#triggers = triggers;
    this.#parents = parents;
    this.#children = children;
    for (const link of children) link.prepare('delete');
  }

  /** Whether deleting a row can change any other. */
  get hasEffects(): boolean {
    return this.#triggers.before.length + this.#triggers.after.length + this.#children.length > 0;
  }

  /** The slots of a row that deleting it looks at, besides its key, or `undefined` for all of them. */
  get read(): number[] | undefined {
    if (this.hasEffects) return undefined;
    return [...this.#writer.indexes, ...this.#parents].flatMap(({ read }) => read);
  }

  /** Whether all the rows could go at once, with nothing to do for each. */
  canClear(run: Run): boolean {
    const hasViolations = run.context.deferredViolations.counts.size > 0 || (run.root.violations?.counts.size ?? 0) > 0;
    return !this.hasEffects && !(this.#parents.length > 0 && hasViolations);
  }

  delete(run: Run, found: readonly Value[], written?: Written): void {
    const { table, view, indexes } = this.#writer;
    const { before, after } = this.#triggers;
    if (!fireAll(before, run, found, undefined)) return;
    if (view !== undefined) {
      written?.(run, found);
      return;
    }
    const row = before.length === 0 ? found : this.#writer.read(run, found);
    if (row === undefined) return;

    for (const link of this.#parents) link.leave(run, row);
    for (const index of indexes) index.remove(run, index.entries(run, row));
    run.writer(table).delete(row);
    if (this.#children.length > 0) {
      const bereaved = this.#children.filter((link) => link.leave(run, row) > 0);
      for (let i = 0; i < bereaved.length; i++) bereaved[i].act(run, row, undefined);
    }
    written?.(run, row);
    fireAll(after, run, row, undefined);
  }
}
