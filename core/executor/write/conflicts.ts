import type { Table, UniqueKey } from '../../catalog/objects.js';
import type { UpsertPlan } from '../../planner/write-plan.js';
import type { ConflictPolicy } from '../../sql/syntax.js';
import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { raise, uniqueError } from './constraint-errors.js';
import { Deleter, NO_TRIGGERS } from './deleter.js';
import type { Entries, IndexWriter } from './index-writer.js';
import type { Linker } from './linker.js';
import type { TableWriter } from './table-writer.js';

type Row = readonly Value[];

/** One unique key, and what a clash on it means for this statement. */
interface Rule {
  /** Its place among the indexes, or -1 for the table's own key. */
  readonly position: number;
  readonly policy: ConflictPolicy;
  /** The upsert that updates the rival, by its place among the statement's. */
  readonly upsert: number;
}

/** The row may be written, is to be passed over, or has a rival that an upsert is to update. */
export type Outcome = 'write' | 'skip' | { readonly upsert: number; readonly rival: Row };

/** SQLite checks the created indexes, then the declared keys from last to first, with those that say REPLACE at the end. */
function turnOf(key: UniqueKey | undefined, { uniqueKeys }: Table): number {
  if (key === undefined) return 0;
  return uniqueKeys.length * (key.onConflict === 'replace' ? 2 : 1) - uniqueKeys.indexOf(key);
}

/** Checks a row against the unique keys, in the order that SQLite does, and makes way for it under REPLACE. */
export class Conflicts {
  readonly #writer: TableWriter;
  readonly #indexes: readonly IndexWriter[];
  readonly #rules: readonly Rule[];
  readonly #deleter: Deleter | undefined;

  /** `indexes` are those in which the row's entries may be new, and `checksKey` says whether its key may be. */
  constructor(
    writer: TableWriter,
    indexes: readonly IndexWriter[],
    checksKey: boolean,
    override: ConflictPolicy | undefined,
    upserts: readonly UpsertPlan[],
    linker: Linker,
  ) {
    const { table } = writer;
    this.#writer = writer;
    this.#indexes = indexes;
    const keyTurn = table.hasRowid ? -1 : turnOf(table.primaryKey, table);
    const turn = (position: number): number => (position < 0 ? keyTurn : turnOf(indexes[position].index.key, table));
    const unique = [
      ...(checksKey ? [-1] : []),
      ...indexes.flatMap(({ index }, position) => (index.isUnique ? [position] : [])),
    ].sort((a, b) => turn(a) - turn(b));
    const rules = unique.map((position) => {
      const index = position < 0 ? undefined : indexes[position].index;
      const declared =
        index === undefined ? (table.hasRowid && !table.rowidColumn ? undefined : table.primaryKey) : index.key;
      const clause = upserts.findIndex(({ target }) => target === undefined || target === (index ?? 'key'));
      const action = upserts[clause]?.action;
      const isUpdate = action === 'update' || action === 'merge';
      const policy =
        action === 'nothing' ? 'ignore' : action === 'replace' ? action : (override ?? declared?.onConflict ?? 'abort');
      // Whatever can stop the row must come before anything is deleted for it.
      const rank =
        policy === 'replace' && !isUpdate ? Infinity : upserts[clause]?.target === undefined ? upserts.length : clause;
      return { position, policy, upsert: isUpdate ? clause : -1, rank };
    });
    this.#rules = rules.sort((a, b) => (a.rank === b.rank ? 0 : a.rank - b.rank));
    if (rules.every(({ rank }) => rank < Infinity)) return;
    this.#deleter = new Deleter(
      writer,
      linker.context.settings.recursiveTriggers ? writer.triggers('delete', 'replace') : NO_TRIGGERS,
    );
  }

  /** Whether settling a conflict can change rows other than the rival. */
  get hasEffects(): boolean {
    return this.#deleter?.hasEffects === true;
  }

  /** The first clash that `settle` would meet for a new row, and the upsert that takes it, or -1. It changes nothing. */
  firstClash(run: Run, row: Row, entries: readonly Entries[]): Exclude<Outcome, string> | undefined {
    for (const { position, upsert } of this.#rules) {
      const rival = this.#findRival(run, position, row, entries, undefined);
      if (rival !== undefined) return { upsert, rival };
    }
    return undefined;
  }

  /** `own` is the row as it was, in an update. `isNewKey` spares looking for a key that was just given out. */
  settle(run: Run, row: Row, entries: readonly Entries[], own: Row | undefined, isNewKey: boolean): Outcome {
    let hasDeleted = false;
    for (let i = 0; i < this.#rules.length; i++) {
      const { position, policy, upsert } = this.#rules[i];
      if (position < 0 && isNewKey) continue;
      for (let rival = this.#findRival(run, position, row, entries, own); rival !== undefined; ) {
        if (upsert >= 0) return { upsert, rival };
        if (policy === 'ignore') return 'skip';
        if (policy !== 'replace') throw raise(policy, uniqueError(this.#writer.table, this.#indexes[position]?.index));
        this.#deleter?.delete(run, rival);
        hasDeleted = true;
        // A row with several elements may have a rival for each.
        rival =
          entries[position]?.length > 1 && !this.#writer.read(run, rival)
            ? this.#findRival(run, position, row, entries, own)
            : undefined;
      }
    }
    if (!hasDeleted || !this.hasEffects) return 'write';
    const broken = this.#rules.find(({ position }) => this.#findRival(run, position, row, entries, own) !== undefined);
    if (broken !== undefined) throw uniqueError(this.#writer.table, this.#indexes[broken.position]?.index);
    return 'write';
  }

  #findRival(run: Run, position: number, row: Row, entries: readonly Entries[], own: Row | undefined): Row | undefined {
    const writer = this.#writer;
    if (position >= 0) {
      const key = this.#indexes[position].findRival(run, entries[position], own);
      return key && writer.read(run, key);
    }
    const tree = run.tree(writer.table);
    if (!tree.find(row) || (own !== undefined && tree.order.compare(tree.leaf, tree.row, own, tree.order.width) === 0))
      return undefined;
    return tree.leaf.row(tree.row, writer.table.width);
  }
}
