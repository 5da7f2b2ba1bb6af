import { BlockCache, CacheBudget } from './block-cache.js';
import type { Durability } from './engine.js';
import { MemoryEngine } from './engines/memory.js';
import type { LoggingEngine } from './entry-log.js';
import { LOG } from './entry-log.js';
import { GroupCommit } from './group-commit.js';
import type { Journal } from './journal.js';
import type { Snapshot } from './snapshot.js';
import { Snapshots } from './snapshots.js';
import { diskError } from './temporary-file.js';
import type { Transaction } from './transaction.js';
import { WorkingCopy } from './working-copy.js';
import { WriteLock } from './write-lock.js';

export interface StoreOptions {
  readonly cacheBytes?: number;
  /** Nothing else uses the engine and nothing outlasts it, so a commit need not reach it at once. */
  readonly isPrivate?: boolean;
}

/**
 * One database in one thread. All the thread's connections to it share one store, which joins four parts: `Snapshots`
 * for readers, the `WriteLock`, the `WorkingCopy` that transactions change, and `GroupCommit`, which stores their changes.
 *
 * A writer acquires `lock`, calls `begin`, and then `accept` or `rollBack`. It ends with `flushAndUnlock`.
 */
export class Store {
  readonly lock: WriteLock;
  /** Whether every connection that has used it was read-only. */
  isReadOnly = false;
  readonly #options: StoreOptions;
  readonly #cache: BlockCache;
  readonly #working = new WorkingCopy();
  readonly #snapshots: Snapshots;
  readonly #commits: GroupCommit;
  #hasCommitted = false;

  constructor(
    readonly engine: LoggingEngine,
    options: StoreOptions = {},
  ) {
    const { cacheBytes, isPrivate = false } = options;
    const cache = new BlockCache(cacheBytes ? new CacheBudget(cacheBytes) : CacheBudget.SHARED);
    this.#options = options;
    this.#cache = cache;
    this.lock = new WriteLock(engine, () => this.progress());
    this.#snapshots = new Snapshots(engine, cache, this.#working, isPrivate ? undefined : this.lock);
    this.#commits = new GroupCommit({ engine, cache, working: this.#working, snapshots: this.#snapshots, isPrivate });
  }

  static inMemory(cacheBytes?: number): Store {
    return new Store(new MemoryEngine(), { cacheBytes, isPrivate: true });
  }

  /** The latest commit. The caller releases it. */
  snapshot(): Snapshot {
    return this.#snapshots.latest();
  }

  /** Changes with every commit, by anyone. A wait for the write lock starts its clock again when it does. */
  progress(): number {
    const snapshot = this.snapshot();
    snapshot.release();
    return snapshot.generation;
  }

  /** The generation of the last commit that was accepted, which an open transaction builds on. */
  get generation(): number {
    return this.#working.generation;
  }

  /** What has been committed since the last checkpoint. */
  get journal(): Journal {
    return this.#snapshots.journal;
  }

  /** Starts a transaction on all that has been accepted. The caller holds the write lock. */
  begin(workBytes: number): Transaction {
    if (this.isFlushUrgent) throw new Error('a commit that needs a checkpoint must be flushed before the next');
    return this.#working.begin(this.#snapshots.catchUp(), workBytes);
  }

  /** Takes back all that the open transaction has done, and leaves it open. */
  undoTransaction(): void {
    this.#working.undoTransaction();
  }

  /** Ends the open transaction, and makes it the base of the next. Readers see it once it has been flushed. */
  accept(): void {
    this.#commits.accept();
  }

  rollBack(): void {
    this.#working.rollBack();
  }

  /** Whether commits wait for a flush before readers can see them. */
  get owesFlush(): boolean {
    return this.#working.hasUnpublished;
  }

  /** Whether the accepted commits must be flushed before another transaction begins. */
  get isFlushUrgent(): boolean {
    return this.#commits.isFlushUrgent;
  }

  /** Hands the accepted commits to the engine. If that fails they are all undone, and so is a transaction that is open. */
  flush(durability: Durability): void {
    this.#hasCommitted ||= this.owesFlush;
    this.#commits.flush(durability);
  }

  flushAndUnlock(durability: Durability): void {
    try {
      if (this.owesFlush) this.flush(durability);
    } finally {
      this.lock.release();
    }
  }

  /**
   * Stores all that is in the journal, and removes the log, so that the database's file is complete by itself. The caller
   * holds the write lock. If it has a transaction, that is undone and begun again.
   */
  checkpoint(): void {
    const working = this.#working;
    const wasOpen = working.isInTransaction;
    this.#snapshots.catchUp();
    try {
      if (wasOpen) working.undoTransaction();
      if (this.journal.length > 0 || this.owesFlush) this.#commits.checkpoint('full', false);
      this.engine[LOG]?.remove();
    } catch (cause) {
      throw diskError(cause, 'making a checkpoint');
    } finally {
      working.rollBack();
      if (wasOpen) working.begin(this.#snapshots.catchUp(), Infinity);
    }
  }

  /** Lets go of the engine's snapshot that is kept for the next statement. */
  releaseSnapshot(): void {
    this.#snapshots.release();
  }

  /** An independent copy of a store in memory, in constant time. Any other store gives `undefined`. */
  cloneInMemory(): Store | undefined {
    if (!(this.engine instanceof MemoryEngine)) return undefined;
    const copy = new Store(this.engine.clone(), { ...this.#options, isPrivate: true });
    if (!this.#options.isPrivate) return copy;
    this.#snapshots.catchUp();
    copy.#snapshots.catchUp();
    copy.#working.copyFrom(this.#working);
    return copy;
  }

  /**
   * Spares whoever opens the database next from replaying its journal. For a file that is left to the last to close it.
   * It does nothing while a connection is writing, and the store can still be used afterwards.
   */
  finish(): void {
    const checkpoint = (): void => {
      if (this.lock.holder !== undefined) return;
      try {
        if (this.lock.tryAcquire(this)) this.checkpoint();
      } finally {
        this.lock.release();
      }
    };
    try {
      const log = this.engine[LOG];
      if (log !== undefined) log.ifLastUser(this.isReadOnly, checkpoint);
      else if (this.#hasCommitted && this.journal.length > 0) checkpoint();
    } catch {
      // Every commit is safe in the journal, and the next to open the database replays it.
    }
  }

  /** Every snapshot has been released. What has not been flushed is undone. */
  close(): void {
    this.rollBack();
    this.#commits.discard();
    if (this.lock.holder !== undefined) this.lock.release();
    this.finish();
    this.#snapshots.close();
    this.#cache.clear();
    this.engine.close();
  }
}
