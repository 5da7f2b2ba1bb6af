import type { Index } from '../../catalog/objects.js';
import type { Block } from '../../storage/block.js';
import { Cursor } from '../../storage/cursor.js';
import type { UniqueKeys } from '../../storage/unique-keys.js';
import { elementsOf } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { RowFunction } from '../compile/compiler.js';
import { isSameKey } from '../operators/distinct-set.js';
import { Sorter } from '../operators/sorter.js';
import type { Pausable, Run } from '../run.js';
import { uniqueError } from './constraint-errors.js';
import type { Linker } from './linker.js';
import { slotsRead } from './row-rules.js';

/** A row's entries in one index: one, none if a partial index leaves it out, or one for each element. Elements may repeat. */
export type Entries = readonly (readonly Value[])[];

const NO_ENTRIES: Entries = [];

/** Keeps one index in step with its table. */
export class IndexWriter {
  /** The slots of the table that its entries depend on. */
  readonly read: readonly number[];
  readonly #entry: RowFunction<Value[] | undefined>;
  readonly #elementTerm: number;

  constructor(
    readonly index: Index,
    { planner, compiler }: Linker,
  ) {
    const plan = planner.indexEntry(index);
    this.read = slotsRead(plan);
    this.#entry = compiler.rowValues(plan);
    this.#elementTerm = index.terms.findIndex(({ isEach }) => isEach);
  }

  entries(run: Run, row: readonly Value[]): Entries {
    const entry = this.#entry(run, row);
    if (entry === undefined) return NO_ENTRIES;
    const term = this.#elementTerm;
    return term < 0 ? [entry] : elementsOf(entry[term]).map((element) => entry.with(term, element));
  }

  add(run: Run, entries: Entries): void {
    for (let i = 0; i < entries.length; i++) {
      if (this.index.isUnique) this.#uniqueKeys(run).insert(entries[i]);
      else run.writer(this.index).queue('insert', entries[i]);
    }
  }

  #uniqueKeys({ context }: Run): UniqueKeys {
    const { database, tree, terms } = this.index;
    return context.transaction(database).uniqueKeys(tree, terms.length);
  }

  remove(run: Run, entries: Entries): void {
    const tree = run.writer(this.index);
    for (let i = 0; i < entries.length; i++) tree.queue('delete', entries[i]);
  }

  replace(run: Run, before: Entries, after: Entries): void {
    const isSame =
      before.length === after.length &&
      before.every((entry, i) => entry.every((value, term) => value === after[i][term]));
    if (isSame) return;
    this.remove(run, before);
    this.add(run, after);
  }

  /** The key of a row that already has one of these entries' values, other than the row `own`. NULLs never clash. */
  findRival(run: Run, entries: Entries, own: readonly Value[] | undefined): Value[] | undefined {
    const { terms, table } = this.index;
    for (const entry of entries) {
      if (entry.includes(null) || !this.#uniqueKeys(run).find(entry)) continue;
      const tree = run.writer(this.index);
      const key = tree.leaf.row(tree.row).slice(terms.length);
      const collations = table.key.map(({ collation }) => collation);
      if (own === undefined || !isSameKey(own, 0, key, collations)) return key;
    }
    return undefined;
  }

  /** Fills the empty index. Sorting first makes every insert an append, which leaves the leaves full. */
  *build(run: Run): Pausable {
    const { index } = this;
    const tree = run.writer(index);
    const { orderings, width } = tree.order;
    // The rows come in the order of their keys, and the sort is stable.
    const sorter = new Sorter(run, orderings.slice(0, index.terms.length), width);
    const row = newVector(index.table.width);
    const addRows = (leaf: Block, start: number, end: number): boolean => {
      let isFull = false;
      for (let at = start; at < end; at++) {
        for (const slot of this.read) row[slot] = leaf.cell(slot, at);
        const entries = this.entries(run, row);
        for (let i = 0; i < entries.length; i++) isFull = sorter.add(entries[i]);
      }
      return isFull;
    };
    for (const cursor = new Cursor(run.tree(index.table)).open(); cursor.next(); ) {
      if (addRows(cursor.leaf, cursor.start, cursor.end)) yield* sorter.makeRoom();
      if (run.spend(cursor.end - cursor.start)) yield;
    }
    yield* sorter.sort();

    const collations = index.terms.map(({ collation }) => collation);
    let last: Value[] | undefined;
    const insertSome = (): boolean => {
      while (sorter.next()) {
        const entry = sorter.values.slice(sorter.offset, sorter.offset + width);
        const isRepeat =
          index.isUnique && last !== undefined && !entry.includes(null) && isSameKey(last, 0, entry, collations);
        if (tree.insert(entry) && isRepeat) throw uniqueError(index.table, index);
        last = entry;
        if (run.spend(1)) return true;
      }
      return false;
    };
    while (insertSome()) yield;
  }
}
