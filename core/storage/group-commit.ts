import type { BlockCache } from './block-cache.js';
import { keepBytes } from './encoding/bytes.js';
import { seal } from './encoding/checksum.js';
import type { Durability, EngineCommit } from './engine.js';
import type { LoggingEngine } from './entry-log.js';
import { LOG } from './entry-log.js';
import { Flush } from './flush.js';
import { Journal } from './journal.js';
import { EntryWriter } from './journal-entry.js';
import type { Manifest } from './manifest.js';
import { encodeManifest } from './manifest.js';
import type { Snapshots } from './snapshots.js';
import type { Spill } from './spill.js';
import { diskError } from './temporary-file.js';
import type { WorkingCopy } from './working-copy.js';

/*
 * A commit has two steps. `accept` makes a transaction the base of the next one, and adds its changes to an entry of the
 * journal. `flush` hands that entry to the engine, and only then shows the changes to readers. Writers who were waiting
 * together are accepted one after another, and share one flush and one sync:
 *
 *   A: begin, insert, accept ─┐
 *   B: begin, insert, accept ─┼─ flush: one entry with three transactions ─▶ all three are answered
 *   C: begin, insert, accept ─┘
 *
 * The next transaction may already be open during a flush. A checkpoint cannot be made then, since the blocks hold that
 * transaction's changes too. So a commit that needs a checkpoint says `isFlushUrgent`, and is flushed before another begins.
 */

/** A database in memory has no journal, and encodes its changed blocks once they hold this much. */
const MAX_PRIVATE_WEIGHT = 32 * 2 ** 20;

export interface CommitTarget {
  readonly engine: LoggingEngine;
  readonly cache: BlockCache;
  readonly working: WorkingCopy;
  readonly snapshots: Snapshots;
  /** Nothing else uses the engine and nothing outlasts it, so a commit need not reach it at once. */
  readonly isPrivate: boolean;
}

export class GroupCommit {
  readonly #target: CommitTarget;
  #entry: EntryWriter | undefined;
  /** Why the accepted commits cannot be an entry: they are too large for one, or the journal cannot take one now. */
  #checkpointFor: 'size' | 'journal' | undefined;
  /** The temporary file that holds some leaves of the last accepted commit. */
  #spill: Spill | undefined;

  constructor(target: CommitTarget) {
    this.#target = target;
  }

  /** Whether the accepted commits must be flushed before another transaction begins. */
  get isFlushUrgent(): boolean {
    return this.#checkpointFor !== undefined;
  }

  /** Ends the open transaction, and keeps its changes. If this throws, the transaction is rolled back. */
  accept(): void {
    const { working, isPrivate } = this.#target;
    try {
      if (!working.prepareCommit()) return;
      const { spill, weight } = working.transaction;
      const hasSpilled = spill?.isEmpty === false;
      if (!isPrivate && !hasSpilled) this.#checkpointFor = this.#addToEntry();
      else if (hasSpilled || working.weight + weight > MAX_PRIVATE_WEIGHT) this.#checkpointFor = 'size';
      if (hasSpilled) this.#spill = spill.retain();
      working.accept();
      if (isPrivate && !this.isFlushUrgent) working.publish();
    } finally {
      working.rollBack();
    }
  }

  #addToEntry(): 'size' | 'journal' | undefined {
    const { engine, cache, working, snapshots } = this.#target;
    const changes = working.changes();
    this.#entry ??= new EntryWriter();
    if (changes === undefined || !this.#entry.add(changes)) return 'size';
    const { journal } = snapshots;
    const isReady = engine[LOG]?.isReady ?? journal.logged === 0;
    return isReady && journal.hasRoomFor(this.#entry, working.transaction, cache.limit) ? undefined : 'journal';
  }

  /** Hands the accepted commits to the engine. If that fails, they are all undone. */
  flush(durability: Durability): void {
    const { working } = this.#target;
    if (!working.hasUnpublished) return;
    try {
      if (this.isFlushUrgent || !this.#append(durability)) {
        if (working.isInTransaction) throw new Error('the log has been removed');
        this.checkpoint(durability, this.#checkpointFor !== 'size');
      }
    } catch (cause) {
      working.revert();
      throw diskError(cause, 'committing');
    } finally {
      this.#clear();
    }
  }

  #append(durability: Durability): boolean {
    const { engine, working, snapshots } = this.#target;
    const { journal } = snapshots;
    const entry = this.#entry;
    const log = engine[LOG];
    if (entry === undefined || log?.append(entry.view(), durability) === false) return false;
    if (log === undefined) {
      const id = journal.nextBlock;
      const manifest = (): Uint8Array => encodeManifest(journal.checkpoint, journal.stored + 1);
      engine.commit({
        base: journal.version,
        durability,
        blocks: [[id, seal(keepBytes(entry.view()), id)]],
        removed: [],
        manifest,
      });
    }
    journal.add(log === undefined ? 'stored' : 'logged', entry);
    working.publish();
    return true;
  }

  /**
   * Stores every block that has changed since the last checkpoint, with all that has been accepted. If it fails, nothing
   * has changed. A transaction may be open only if it has changed nothing. `startsLog` says that small commits are to come.
   */
  checkpoint(durability: Durability, startsLog: boolean): void {
    const { engine, cache, working, snapshots } = this.#target;
    const { manifest, retired } = this.#acceptedBlocks();
    const { journal } = snapshots;
    const flush = new Flush({ ...manifest, nextBlock: journal.nextBlock }, this.#spill);
    const removed = journal.blockIds().concat(retired);
    const commit: EngineCommit = {
      base: journal.version,
      durability,
      blocks: flush.blocks(),
      removed,
      manifest: () => encodeManifest(flush.manifest, 0),
    };
    // A snapshot that is held would keep the engine from using the replaced blocks' pages again.
    snapshots.release();
    const log = startsLog ? engine[LOG] : undefined;
    if (log === undefined) engine.commit(commit);
    else log.checkpointAndStart(commit);

    for (const id of removed) cache.delete(id);
    for (const [id, block] of flush.written) cache.add(id, block);
    snapshots.journal = new Journal(journal.version + 1, flush.manifest);
    working.restart(flush.manifest, true);
    this.#clear();
  }

  #acceptedBlocks(): { readonly manifest: Manifest; readonly retired: readonly number[] } {
    const { working, snapshots } = this.#target;
    const wasOpen = working.isInTransaction;
    // Beginning redoes the accepted commits, if a later transaction was rolled back.
    const transaction = wasOpen ? working.transaction : working.begin(snapshots.catchUp(), Infinity);
    try {
      return { manifest: transaction.freeze(), retired: transaction.retired };
    } finally {
      if (!wasOpen) working.rollBack();
    }
  }

  #clear(): void {
    this.#entry?.reset();
    this.#checkpointFor = undefined;
    this.#spill?.release();
    this.#spill = undefined;
  }

  /** Undoes the commits that were accepted and not flushed. */
  discard(): void {
    if (this.#target.working.hasUnpublished) this.#target.working.revert();
    this.#clear();
  }
}
