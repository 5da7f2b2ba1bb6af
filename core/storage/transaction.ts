import { corrupt } from '../values/error.js';
import type { Ordering } from '../values/order.js';
import type { Value } from '../values/value.js';
import type { Block } from './block.js';
import type { RowChange, TreeChange } from './change-list.js';
import { type Change, type ChangeList, inOrder, withChange } from './change-list.js';
import type { Retirement } from './journal.js';
import { KeyOrder } from './key-order.js';
import type { Manifest } from './manifest.js';
import { loadBlock, recordOf, Snapshot, type View } from './snapshot.js';
import { Spill } from './spill.js';
import type { StoredBlocks } from './stored-blocks.js';
import type { TreeRecord } from './tree.js';
import { TreeWriter, type Workspace } from './tree-writer.js';
import { UniqueKeys } from './unique-keys.js';

/** A point to go back to. */
export interface Savepoint {
  readonly manifest: Manifest;
  readonly retired: number;
  readonly changes: ChangeList | undefined;
}

/** A state that can be had again: a savepoint, and the changes to make after it. Unlike a savepoint, it freezes no block. */
export interface RedoPoint {
  readonly base: Savepoint;
  readonly redo: ChangeList | undefined;
}

/** A transaction with more changes than this is not journaled, and commits by a checkpoint. */
const MAX_JOURNALED_CHANGES = 4096;
/** Until it has made this many changes, a transaction changes indexes at once and not through their queues. */
const SMALL_TRANSACTION_CHANGES = 32;

/** A statement that changes more rows than this takes a savepoint, and stops listing them. So does one that spills. */
const MAX_UNDO = 16_384;

let lastEpoch = 0;

/**
 * Changes to the trees, seen by nobody else until the store commits them. One object serves a store's transactions one
 * after another, each going on from the blocks that the last one changed. `WorkingCopy` begins and ends them.
 *
 * A savepoint starts a new epoch, which freezes every block so far, so going back is only a matter of roots. That costs a
 * copy of each block that is next written, which is too much for a loop of one-row statements. So a statement first lists
 * how to undo each of its changes, and takes a savepoint only if the list grows long.
 */
export class Transaction implements View, Workspace, Retirement {
  epoch = ++lastEpoch;
  readonly retired: number[] = [];
  retiredBytes = 0;
  /** About how much memory the blocks that this transaction has changed hold. */
  weight = 0;
  spill: Spill | undefined;
  /** Whether `changes` is complete. It stops being so once they are many, or spill. */
  isJournaled = true;
  /** The changes since the last `rebase`, by this transaction and those before it. */
  changes: ChangeList | undefined = undefined;
  /** Whether it has begun to change anything. */
  isTouched = false;
  /** The engine's blocks. They are there only between `begin` and `end`. */
  #stored: StoredBlocks | undefined;
  #firstEpoch = this.epoch;
  #changeCount = 0;
  #budget = Infinity;
  readonly #writers = new Map<number, TreeWriter>();
  /** The database, but for the trees in `#ahead`, which have been changed since. */
  #manifest: Manifest;
  #ahead: TreeWriter[] = [];
  #withUniqueKeys: TreeWriter[] = [];
  #queuedWeight = 0;
  #isInStatement = false;
  /** What would take back the statement's changes. */
  #undo: ChangeList | undefined;
  /** How many more changes the statement may list. */
  #undoRoom = 0;
  #statementSavepoint: Savepoint | undefined;
  /** A write asks for the same tree several times in a row. */
  #lastWriter: TreeWriter | undefined;

  constructor(manifest: Manifest) {
    this.#manifest = manifest;
  }

  /** Starts the next transaction. Its changed blocks may hold `budget` bytes before they spill. */
  begin(stored: StoredBlocks, budget: number): void {
    this.#stored = stored.retain();
    this.#budget = budget;
    this.#firstEpoch = this.epoch;
    this.#changeCount = 0;
    this.weight = 0;
    this.isTouched = false;
  }

  end(): void {
    this.endStatement();
    if (this.#withUniqueKeys.length > 0) {
      for (const tree of this.#withUniqueKeys) tree.uniqueKeys = undefined;
      this.#withUniqueKeys = [];
    }
    this.#stored?.release();
    this.#stored = undefined;
    this.spill?.release();
    this.spill = undefined;
  }

  get stored(): StoredBlocks {
    if (this.#stored === undefined) throw new Error('the transaction has ended');
    return this.#stored;
  }

  get isSmall(): boolean {
    return this.#changeCount < SMALL_TRANSACTION_CHANGES;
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

  /** The way to search and add to an index whose first `length` columns are unique. */
  uniqueKeys(id: number, length: number): UniqueKeys {
    const tree = this.tree(id);
    if (tree.uniqueKeys === undefined) {
      tree.uniqueKeys = new UniqueKeys(tree, length, this.#budget / 2);
      this.#withUniqueKeys.push(tree);
    }
    return tree.uniqueKeys;
  }

  hasTree(id: number): boolean {
    return this.#manifest.trees.has(id);
  }

  setting(name: string): number {
    return this.#manifest.settings.get(name) ?? 0;
  }

  changeSetting(name: string, value: number): void {
    this.#amend(({ settings }) => ({ settings: new Map(settings).set(name, value) }));
    this.note(0, { kind: 'setting', name, value });
  }

  /** Returns the new tree's id. */
  createTree(key: readonly Ordering[]): number {
    const id = this.#manifest.nextTree;
    const record = { order: new KeyOrder(key), root: 0, count: 0 };
    this.#amend(({ trees }) => ({ nextTree: id + 1, trees: trees.with(id, record) }));
    this.note(id, { kind: 'create', key });
    return id;
  }

  clearTree(id: number): void {
    this.#stopListing();
    const tree = this.tree(id);
    for (const block of [...tree.blockIds()]) this.retire(block);
    tree.reset({ root: 0, count: 0, fill: tree.record.fill });
    this.#markAhead(tree);
    this.note(id, { kind: 'clear' });
  }

  /** Gives the tree's rows more columns without touching them. `row` has their values, after a NULL for each older column. */
  widenTree(id: number, row: readonly Value[]): void {
    this.#stopListing();
    // A leaf that is read through a fill must not change any more.
    const record = recordOf(this.freeze().trees, id);
    const fill = row.map((value, column) => record.fill?.[column] ?? value);
    this.#amend(({ trees }) => ({ trees: trees.with(id, { ...record, fill }) }));
    this.tree(id).reset({ ...record, fill });
    this.note(id, { kind: 'widen', row });
  }

  dropTree(id: number): void {
    this.clearTree(id);
    this.#forget(id);
    this.#amend(({ trees }) => ({ trees: trees.without(id) }));
    this.note(id, { kind: 'drop' });
  }

  /** Makes a change that was listed, here or by another thread or process. */
  apply({ tree, change }: TreeChange): void {
    switch (change.kind) {
      case 'create':
        if (change.key.length === 0 || this.createTree(change.key) !== tree)
          throw corrupt('the journal creates an impossible tree');
        return;
      case 'clear':
        this.clearTree(tree);
        return;
      case 'widen':
        this.widenTree(tree, change.row);
        return;
      case 'drop':
        this.dropTree(tree);
        return;
      case 'setting':
        this.changeSetting(change.name, change.value);
        return;
      default:
        this.tree(tree).apply(change);
    }
  }

  #forget(id: number): void {
    this.#writers.delete(id);
    this.#lastWriter = undefined;
  }

  /** The statement's savepoint may bring the manifest up to date, so the changes are made from it only after that. */
  #amend(changesTo: (manifest: Manifest) => Partial<Manifest>): void {
    this.#stopListing();
    this.#manifest = { ...this.#manifest, ...changesTo(this.#manifest) };
  }

  /** The database as it is now. It shares the blocks of this epoch, so it is right only until the next change. */
  currentManifest(): Manifest {
    this.settle();
    if (this.#ahead.length === 0) return this.#manifest;
    const moved = new Map<number, TreeRecord>();
    this.#ahead.forEach((writer) => {
      const known = this.#manifest.trees.get(writer.id);
      if (known === undefined || (writer.root === known.root && writer.count === known.count)) return;
      moved.set(writer.id, writer.record);
    });
    this.#clearAhead();
    if (moved.size > 0) this.#manifest = { ...this.#manifest, trees: this.#manifest.trees.withAll(moved) };
    return this.#manifest;
  }

  /** The database as it is now. Nothing that it holds is changed afterwards. */
  freeze(): Manifest {
    const manifest = this.currentManifest();
    this.epoch = ++lastEpoch;
    return manifest;
  }

  /** A snapshot with the changes so far, which outlives the transaction. */
  fork(): Snapshot {
    // A spill may yet take leaves from under the snapshot's branches.
    this.spill ??= new Spill(this.stored.cache);
    return new Snapshot(this.freeze(), Number.NaN, this.stored.retain(), this.spill.retain());
  }

  savepoint(): Savepoint {
    return { manifest: this.freeze(), retired: this.retired.length, changes: this.changes };
  }

  /** Freezes the present state, and starts the list of changes afresh from it. */
  rebase(): RedoPoint {
    this.changes = undefined;
    this.isJournaled = true;
    const base = this.savepoint();
    this.#firstEpoch = this.epoch;
    return { base, redo: undefined };
  }

  /** Goes back to a state from before this transaction. If this throws, the trees are in no state to be used. */
  restore({ base, redo }: RedoPoint): void {
    const budget = this.#budget;
    this.endStatement();
    this.rollBackTo(base);
    this.isJournaled = false;
    this.#budget = Infinity;
    try {
      for (const change of inOrder(redo)) this.apply(change);
    } finally {
      this.#budget = budget;
    }
    this.changes = redo;
    this.isJournaled = true;
    this.#changeCount = 0;
    this.weight = 0;
    this.isTouched = false;
  }

  /** Drops all changed blocks, and goes on from a manifest whose blocks are all stored. */
  restart(manifest: Manifest): RedoPoint {
    this.#writers.clear();
    this.#clearAhead();
    this.#lastWriter = undefined;
    this.#manifest = manifest;
    this.retired.length = 0;
    this.retiredBytes = 0;
    return this.rebase();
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
    this.#clearAhead();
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
    for (let undo = last; undo !== undefined; undo = undo.before) this.apply(undo);
  }

  beginChange(tree: TreeWriter): boolean {
    const wantsUndo = this.#wantsUndo();
    this.#markAhead(tree);
    return wantsUndo;
  }

  #markAhead(tree: TreeWriter): void {
    if (!tree.isAhead) this.#ahead.push(tree);
    tree.isAhead = true;
  }

  #clearAhead(): void {
    for (const tree of this.#ahead) tree.isAhead = false;
    this.#ahead = [];
  }

  #wantsUndo(): boolean {
    this.isTouched = true;
    this.#changeCount++;
    if (!this.#isInStatement || this.#statementSavepoint !== undefined) return false;
    if (this.#undoRoom > 0) return true;
    this.#stopListing();
    return false;
  }

  remember(tree: number, undo: RowChange): void {
    this.#undo = withChange(this.#undo, tree, undo);
    this.#undoRoom--;
  }

  note(tree: number, change: Change): void {
    if (!this.isJournaled) return;
    this.changes = withChange(this.changes, tree, change);
    if (this.#changeCount > MAX_JOURNALED_CHANGES) this.#stopJournaling();
  }

  #stopJournaling(): void {
    this.isJournaled = false;
    this.changes = undefined;
  }

  #stopListing(): void {
    this.isTouched = true;
    if (this.#isInStatement) this.#statementSavepoint ??= this.savepoint();
  }

  load(id: number, isPassing: boolean): Block {
    return loadBlock(id, isPassing, this.stored, this.spill);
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
    if (this.#queuedWeight > this.#budget / 4) this.settle();
  }

  /** Makes the changes that wait in the queues of the indexes. */
  settle(): void {
    if (this.#queuedWeight === 0) return;
    for (const writer of this.#ahead) writer.settle();
    this.#queuedWeight = 0;
  }

  #spillLeaves(): void {
    // Lists of changes would keep in memory the very rows that are leaving it.
    this.#stopJournaling();
    this.#undoRoom = 0;
    this.spill ??= new Spill(this.stored.cache);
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
}
