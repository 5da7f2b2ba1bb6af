import { SheafError } from '../values/error.js';
import type { TreeChange } from './change-list.js';
import { inOrder } from './change-list.js';
import type { Manifest } from './manifest.js';
import { EMPTY_MANIFEST } from './manifest.js';
import { Snapshot } from './snapshot.js';
import type { StoredBlocks } from './stored-blocks.js';
import type { RedoPoint } from './transaction.js';
import { Transaction } from './transaction.js';

/*
 * A transaction never changes a block that a snapshot can see: it changes a copy. If every commit froze its blocks, the
 * next one would copy the same leaves and branches again, which costs several times as much as inserting a row.
 *
 * So a commit freezes nothing. The next transaction goes on changing the same blocks in place, and a committed state is
 * remembered only as a redo point: the last frozen state, and the list of changes since.
 *
 *   frozen ── insert a ── insert b ── insert c
 *                         ▲           ▲
 *                         committed   the open transaction, which is what the blocks hold now
 *
 * To roll back `insert c`, or to give a reader the committed state meanwhile, the two changes are made again on copies of
 * the frozen blocks. That is rare, and it is followed by a freeze, so no change is redone often.
 */

/** The blocks are frozen after this many changes, which bounds the work of a rollback. */
const MAX_REDO_CHANGES = 16_384;

interface CommittedState extends RedoPoint {
  /** Equal for two states of a store exactly when they hold the same data. */
  readonly generation: number;
}

/** A store's trees in memory: as readers see them, as the next writer finds them, and as the open transaction has them. */
export class WorkingCopy {
  readonly transaction = new Transaction(EMPTY_MANIFEST);
  isInTransaction = false;
  /** About how much memory the blocks that have changed since the last checkpoint hold. */
  weight = 0;
  /** The last commit, which the next transaction builds on. */
  #accepted: CommittedState = { ...this.transaction.rebase(), generation: 0 };
  /** The last commit that has been flushed, which is what readers see. */
  #published = this.#accepted;
  #lastGeneration = 0;
  /** The snapshot of `#published` that is kept for the next reader, and whether it shares blocks that can still change. */
  #snapshot: Snapshot | undefined;
  #isSnapshotLive = false;
  /** The blocks hold changes that were rolled back, so `#accepted` must be redone before they are used. */
  #needsRedo = false;
  #needsFreeze = false;
  /** The open transaction built on a commit that was taken back. */
  #isDoomed = false;

  get generation(): number {
    return this.#accepted.generation;
  }

  get hasUnpublished(): boolean {
    return this.#accepted !== this.#published;
  }

  /** What readers see. The caller releases it. */
  snapshot(stored: StoredBlocks): Snapshot {
    if (this.#snapshot === undefined) {
      const isLive = !this.isInTransaction && !this.hasUnpublished && !this.#needsRedo;
      const manifest = isLive ? this.transaction.currentManifest() : this.#rebuild(this.#published, stored);
      this.#snapshot = new Snapshot(manifest, this.#published.generation, stored.retain());
      this.#isSnapshotLive = isLive;
    }
    return this.#snapshot.retain();
  }

  #rebuild({ base, redo }: RedoPoint, stored: StoredBlocks): Manifest {
    if (redo === undefined) return base.manifest;
    this.#needsFreeze = true;
    const scratch = new Transaction(base.manifest);
    scratch.begin(stored, Infinity);
    try {
      scratch.restore({ base: { ...base, retired: 0 }, redo });
      return scratch.freeze();
    } finally {
      scratch.end();
    }
  }

  /** Lets go of the snapshot that is kept for the next reader. */
  dropSnapshot(): void {
    if (this.#snapshot === undefined) return;
    if (this.#isSnapshotLive && this.#snapshot.hasSeveralHolders) this.#needsFreeze = true;
    this.#snapshot.release();
    this.#snapshot = undefined;
    this.#isSnapshotLive = false;
  }

  begin(stored: StoredBlocks, budget: number): Transaction {
    const { transaction } = this;
    if (this.isInTransaction) throw new Error('a store has one transaction at a time');
    if (this.#isSnapshotLive) this.dropSnapshot();
    transaction.begin(stored, budget);
    this.isInTransaction = true;
    this.#isDoomed = false;
    try {
      if (this.#needsRedo) this.undoTransaction();
      if (this.#needsFreeze || (this.#accepted.redo?.count ?? 0) > MAX_REDO_CHANGES) this.#freeze();
    } catch (error) {
      this.rollBack();
      throw error;
    }
    return transaction;
  }

  #freeze(): void {
    const frozen = { ...this.transaction.rebase(), generation: this.generation };
    if (!this.hasUnpublished) this.#published = frozen;
    this.#accepted = frozen;
    this.#needsFreeze = false;
  }

  /** Takes back all that the open transaction has done, and leaves it open. */
  undoTransaction(): void {
    if (!this.transaction.isTouched && !this.#needsRedo) return;
    this.#needsRedo = true;
    this.transaction.restore(this.#accepted);
    this.#needsRedo = false;
    this.#needsFreeze = true;
  }

  /** Whether the open transaction has changed anything. It fails if the transaction may not commit. */
  prepareCommit(): boolean {
    const { transaction } = this;
    if (this.#isDoomed || this.#needsRedo) {
      throw new SheafError('the commit that this transaction built on could not be written', 'SQLITE_ABORT_ROLLBACK');
    }
    transaction.settle();
    return !transaction.isJournaled || transaction.changes !== this.#accepted.redo;
  }

  /** The open transaction's changes, or `undefined` if it has made too many to list. */
  changes(): TreeChange[] | undefined {
    return this.transaction.isJournaled ? inOrder(this.transaction.changes, this.#accepted.redo) : undefined;
  }

  /** Ends the open transaction, and makes it the base of the next. `prepareCommit` has found changes in it. */
  accept(): void {
    const { transaction } = this;
    const generation = ++this.#lastGeneration;
    this.#accepted = transaction.isJournaled
      ? { base: this.#accepted.base, redo: transaction.changes, generation }
      : { ...transaction.rebase(), generation };
    this.weight += transaction.weight;
    this.isInTransaction = false;
    transaction.end();
  }

  rollBack(): void {
    if (!this.isInTransaction) return;
    this.#needsRedo ||= this.transaction.isTouched;
    this.isInTransaction = false;
    this.transaction.end();
  }

  /** Shows readers all that has been accepted. */
  publish(): void {
    this.dropSnapshot();
    this.#published = this.#accepted;
  }

  /** Takes back all that was accepted and not published. An open transaction can then no longer commit. */
  revert(): void {
    this.#accepted = this.#published;
    this.#needsRedo = true;
    this.#isDoomed = true;
  }

  /**
   * Goes on from a checkpoint, with no changed blocks. `isSameData` says that the checkpoint is of all that was accepted,
   * and not one that another thread or process made.
   */
  restart(manifest: Manifest, isSameData: boolean): void {
    this.dropSnapshot();
    const generation = isSameData ? this.generation : ++this.#lastGeneration;
    this.#accepted = { ...this.transaction.restart(manifest), generation };
    this.#published = this.#accepted;
    this.#needsRedo = false;
    this.#needsFreeze = false;
    this.weight = 0;
  }

  /** Takes on what the readers of another working copy see, sharing its blocks. Both lie over equal engines. */
  copyFrom(original: WorkingCopy): void {
    if (!original.isInTransaction && !original.#needsRedo) original.#freeze();
    this.#accepted = { ...original.#published, generation: ++this.#lastGeneration };
    this.#published = this.#accepted;
    this.transaction.retired.length = 0;
    for (let i = 0; i < this.#accepted.base.retired; i++)
      this.transaction.retired.push(original.transaction.retired[i]);
    this.weight = original.weight;
    this.#needsRedo = true;
    this.dropSnapshot();
  }
}
