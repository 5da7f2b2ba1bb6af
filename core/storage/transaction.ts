import type { Ordering } from '../values/order.js';
import type { Block } from './block.js';
import { type Change, type ChangeList, MAX_ENTRY_CHANGES, withChange } from './change-list.js';
import type { Retirement } from './journal.js';
import { KeyOrder } from './key-order.js';
import type { Manifest } from './manifest.js';
import { loadBlock, recordOf, Snapshot, type View } from './snapshot.js';
import { Spill } from './spill.js';
import type { StoredBlocks } from './stored-blocks.js';
import { TreeWriter, type Workspace } from './tree-writer.js';

/** A point to go back to. */
export interface Savepoint {
  readonly manifest: Manifest;
  readonly retired: number;
  readonly changes: ChangeList | undefined;
}

/** A statement that changes more rows than this takes a savepoint, and stops listing them. So does one that spills. */
const MAX_UNDO = 256;

let lastEpoch = 0;

/**
 * Changes over a snapshot, seen by nobody else until the store commits them.
 *
 * A savepoint starts a new epoch, which freezes every block so far, so going back is only a matter of roots. That costs a
 * copy of each block that is next written, which is too much for a loop of one-row statements. So a statement first lists
 * how to undo each of its changes, and takes a savepoint only if the list grows long.
 */
export class Transaction implements View, Workspace, Retirement {
  epoch = ++lastEpoch;
  readonly retired: number[] = [];
  retiredBytes = 0;
  /** About how much memory the changed blocks hold. */
  weight = 0;
  spill: Spill | undefined;
  /** All that it has done, for as long as `isJournaled`. */
  changes: ChangeList | undefined = undefined;
  readonly #firstEpoch = this.epoch;
  readonly #budget: number;
  readonly #writers = new Map<number, TreeWriter>();
  /** The database, but for the trees in `#writers`, which know better. */
  #manifest: Manifest;
  #queuedWeight = 0;
  #isInStatement = false;
  /** What would take back the statement's changes. */
  #undo: ChangeList | undefined;
  /** How many more changes the statement may list. */
  #undoRoom = 0;
  #statementSavepoint: Savepoint | undefined;
  /** A write asks for the same tree several times in a row. */
  #lastWriter: TreeWriter | undefined;

  /**
   * It takes over one hold on `base`.
   * @param isJournaled whether to list its changes. It stops once they are many, spill, or are more than changes to rows
   */
  constructor(
    readonly base: Snapshot,
    budget: number,
    public isJournaled: boolean,
  ) {
    this.#manifest = base.manifest;
    this.#budget = budget;
  }

  get stored(): StoredBlocks {
    return this.base.stored;
  }

  tree(id: number): TreeWriter {
    if (this.#lastWriter?.id === id) return this.#lastWriter;
    let writer = this.#writers.get(id);
    if (writer === undefined) {
      writer = new TreeWriter(id, recordOf(this.#manifest.trees, id), this);
      this.#writers.set(id, writer);
    }
    this.#lastWriter = writer;
    return writer;
  }

  hasTree(id: number): boolean {
    return this.#manifest.trees.has(id);
  }

  setting(name: string): number {
    return this.#manifest.settings.get(name) ?? 0;
  }

  changeSetting(name: string, value: number): void {
    this.#amend({ settings: new Map(this.#manifest.settings).set(name, value) });
  }

  /** Returns the new tree's id. */
  createTree(key: readonly Ordering[]): number {
    const id = this.#manifest.nextTree;
    const record = { order: new KeyOrder(key), root: 0, count: 0 };
    this.#amend({ nextTree: id + 1, trees: new Map(this.#manifest.trees).set(id, record) });
    return id;
  }

  clearTree(id: number): void {
    this.#stopJournaling();
    this.#stopListing();
    const tree = this.tree(id);
    for (const block of [...tree.blockIds()]) this.retire(block);
    tree.reset({ root: 0, count: 0 });
  }

  dropTree(id: number): void {
    this.clearTree(id);
    const trees = new Map(this.#manifest.trees);
    trees.delete(id);
    this.#forget(id);
    this.#amend({ trees });
  }

  #forget(id: number): void {
    this.#writers.delete(id);
    this.#lastWriter = undefined;
  }

  #amend(changes: Partial<Manifest>): void {
    this.#stopJournaling();
    this.#stopListing();
    this.#manifest = { ...this.#manifest, ...changes };
  }

  /** The database as it is now. Nothing that it holds is changed afterwards. */
  freeze(): Manifest {
    this.#settle();
    this.epoch = ++lastEpoch;
    let trees: Map<number, TreeWriter['record']> | undefined;
    for (const [id, writer] of this.#writers) {
      if (writer.root === this.#manifest.trees.get(id)?.root) continue;
      trees ??= new Map(this.#manifest.trees);
      trees.set(id, writer.record);
    }
    if (trees !== undefined) this.#manifest = { ...this.#manifest, trees };
    return this.#manifest;
  }

  /** A snapshot with the changes so far, which outlives the transaction. */
  fork(): Snapshot {
    // A spill may yet take leaves from under the snapshot's branches.
    this.spill ??= new Spill(this.base.stored.cache);
    return new Snapshot(this.freeze(), Number.NaN, this.base.stored.retain(), this.spill.retain());
  }

  savepoint(): Savepoint {
    return { manifest: this.freeze(), retired: this.retired.length, changes: this.changes };
  }

  rollBackTo({ manifest, retired, changes }: Savepoint): void {
    this.changes = changes;
    this.epoch = ++lastEpoch;
    this.#manifest = manifest;
    this.retired.length = retired;
    for (const [id, writer] of this.#writers) {
      const record = manifest.trees.get(id);
      if (record === undefined) this.#forget(id);
      else writer.reset(record);
    }
  }

  beginStatement(): void {
    this.endStatement();
    this.#isInStatement = true;
    this.#undoRoom = MAX_UNDO;
  }

  endStatement(): void {
    this.#isInStatement = false;
    this.#undo = undefined;
    this.#statementSavepoint = undefined;
  }

  /** Takes back all since `beginStatement`. If this throws, the transaction is in no state to commit. */
  rollBackStatement(): void {
    const last = this.#undo;
    if (this.#statementSavepoint !== undefined) this.rollBackTo(this.#statementSavepoint);
    this.endStatement();
    for (let undo = last; undo !== undefined; undo = undo.before) this.tree(undo.tree).apply(undo.change);
  }

  wantsUndo(): boolean {
    if (!this.#isInStatement || this.#statementSavepoint !== undefined) return false;
    if (this.#undoRoom > 0) return true;
    this.#stopListing();
    return false;
  }

  remember(tree: number, undo: Change): void {
    this.#undo = withChange(this.#undo, tree, undo);
    this.#undoRoom--;
  }

  note(tree: number, change: Change): void {
    this.changes = withChange(this.changes, tree, change);
    if (this.changes.count > MAX_ENTRY_CHANGES) this.#stopJournaling();
  }

  #stopJournaling(): void {
    this.isJournaled = false;
    this.changes = undefined;
  }

  #stopListing(): void {
    if (this.#isInStatement) this.#statementSavepoint ??= this.savepoint();
  }

  load(id: number, isPassing: boolean): Block {
    return loadBlock(id, isPassing, this.base.stored, this.spill);
  }

  retire(id: number, bytes = 0): void {
    this.retiredBytes += bytes;
    if (id > 0) this.retired.push(id);
    else this.spill?.retire(id, this.epoch);
  }

  charge(weight: number): void {
    this.weight += weight;
    if (this.weight > this.#budget) this.#spillLeaves();
  }

  chargeQueued(weight: number): void {
    this.#queuedWeight += weight;
    if (this.#queuedWeight > this.#budget / 4) this.#settle();
  }

  #settle(): void {
    for (const writer of this.#writers.values()) writer.settle();
    this.#queuedWeight = 0;
  }

  #spillLeaves(): void {
    // Lists of changes would keep in memory the very rows that are leaving it.
    this.#stopJournaling();
    this.#undoRoom = 0;
    this.spill ??= new Spill(this.base.stored.cache);
    const { spill } = this;
    // Swapping a leaf for its id changes no data, so it may be done to a frozen branch, if that is this transaction's.
    const spillBelow = ({ children = [], epoch }: Block): void => {
      if (epoch < this.#firstEpoch) return;
      children.forEach((child, index) => {
        if (typeof child === 'number') return;
        if (child.level > 0) spillBelow(child);
        else children[index] = spill.add(child);
      });
    };
    for (const writer of this.#writers.values()) {
      const root = writer.changedRoot;
      if (root === undefined) continue;
      writer.forgetPosition();
      spillBelow(root);
    }
    this.weight = 0;
  }

  release(): void {
    this.base.release();
    this.spill?.release();
  }
}
