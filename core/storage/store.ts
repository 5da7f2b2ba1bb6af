import { SheafError } from '../values/error.js';
import { BlockCache, CacheBudget } from './block-cache.js';
import { inOrder } from './change-list.js';
import { commitCheckpoint, commitEntry, type Pending } from './commit.js';
import type { Durability, StorageEngine } from './engine.js';
import { MemoryEngine } from './engines/memory.js';
import { EMPTY_MANIFEST } from './manifest.js';
import { Snapshot } from './snapshot.js';
import { StoredBlocks } from './stored-blocks.js';
import { diskError } from './temporary-file.js';
import { Transaction } from './transaction.js';
import { checkpointed, readVersion } from './version.js';

/** An idle snapshot is let go after this long, because it keeps other processes from reusing the file's free pages. */
const IDLE_MILLISECONDS = 200;

/** A private store encodes its changes once they hold this much memory. */
const MAX_UNFLUSHED_WEIGHT = 32 * 2 ** 20;

export interface StoreOptions {
  readonly cacheBytes?: number;
  /** Nothing else uses the engine and nothing outlasts it, so a commit need not reach it at once. */
  readonly isPrivate?: boolean;
}

/** Commits that the next writer builds on, but that the engine does not have yet. */
interface Unflushed extends Pending {
  readonly retired: number[];
  readonly weight: number;
  readonly supersedes?: Flushed;
}

/**
 * What a flush made of an accepted snapshot. A transaction that was open on that snapshot still has its blocks in memory,
 * so after a checkpoint its own commit must be one too: it writes them again, and removes all that the first one wrote.
 */
interface Flushed {
  readonly version: number;
  readonly nextBlock: number;
  readonly isCheckpoint: boolean;
}

/**
 * One database in one thread: its snapshots, its cache and its writer. All the thread's connections to it share one.
 *
 * A commit has two steps. `accept` makes a transaction the base of the next one, and `flush` hands all that was accepted
 * to the engine, so that writers who were waiting together share one trip to the disk.
 */
export class Store {
  readonly #cache: BlockCache;
  readonly #options: StoreOptions;
  /** The engine's latest version as last seen. It outlives `#head`, so that waking from idle decodes nothing. */
  #known = { version: checkpointed(-1, EMPTY_MANIFEST), generation: 0 };
  /** Set once it has added to the journal, which it then empties as it closes. */
  #closingDurability: Durability | undefined;
  #head: Snapshot | undefined;
  #unflushed: Unflushed | undefined;
  readonly #outcomes = new WeakMap<Snapshot, Flushed | 'undone'>();
  #generations = 0;
  #isLocked = false;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly engine: StorageEngine,
    options: StoreOptions = {},
  ) {
    this.#options = options;
    this.#cache = new BlockCache(options.cacheBytes ? new CacheBudget(options.cacheBytes) : CacheBudget.SHARED);
  }

  static inMemory(cacheBytes?: number): Store {
    return new Store(new MemoryEngine(), { cacheBytes, isPrivate: true });
  }

  /** The latest commit. The caller releases it. */
  snapshot(): Snapshot {
    if (this.#options.isPrivate && this.#unflushed !== undefined) return this.#unflushed.snapshot.retain();
    // While this thread has the writer's turn, nobody else can commit.
    const head = this.#head;
    return (
      head !== undefined && (this.#isLocked || head.stored.snapshot.isLatest()) ? head : this.#refresh()
    ).retain();
  }

  #refresh(): Snapshot {
    this.dropHead();
    const stored = new StoredBlocks(
      this.#ask('reading', () => this.engine.snapshot()),
      this.#cache,
    );
    try {
      if (stored.snapshot.version !== this.#known.version.number) {
        this.#known = { version: readVersion(stored, this.#known.version), generation: ++this.#generations };
      }
    } catch (error) {
      stored.release();
      throw error;
    }
    const { version, generation } = this.#known;
    stored.journal = version.journal;
    this.#head = new Snapshot(version.manifest, generation, stored);
    if (!this.#options.isPrivate) this.#idleTimer ??= setTimeout(() => this.#idle(), IDLE_MILLISECONDS).unref();
    return this.#head;
  }

  /** A user's engine may throw anything. */
  #ask<Result>(doing: string, request: () => Result): Result {
    try {
      return request();
    } catch (cause) {
      throw diskError(cause, doing);
    }
  }

  #idle(): void {
    this.#idleTimer = undefined;
    this.dropHead();
  }

  /** Lets go of the snapshot that is kept for the next statement. */
  dropHead(): void {
    this.#head?.release();
    this.#head = undefined;
  }

  /** Takes the writer's turn for this thread, without waiting. After a refusal, ask again or call `unlock`. */
  tryLock(): boolean {
    if (this.#isLocked) return true;
    if (!this.#ask('locking', () => this.engine.tryLock())) return false;
    if (this.#head?.stored.snapshot.isLatest() === false) this.dropHead();
    this.#isLocked = true;
    return true;
  }

  /** Whatever was accepted must have been flushed, unless the store is private. */
  unlock(): void {
    this.#isLocked = false;
    this.engine.unlock();
  }

  /** Starts a transaction on all that has been accepted. The caller has the writer's turn, and releases the transaction. */
  begin(workBytes: number): Transaction {
    return new Transaction(this.#unflushed?.snapshot.retain() ?? this.snapshot(), workBytes, !this.#options.isPrivate);
  }

  /** Returns the generation that has its changes. */
  accept(transaction: Transaction): number {
    const flushed = this.#outcomes.get(transaction.base);
    if (flushed === 'undone') {
      throw new SheafError('the commit that this transaction built on could not be written', 'SQLITE_ABORT_ROLLBACK');
    }
    let manifest = transaction.freeze();
    if (manifest === transaction.base.manifest) return transaction.base.generation;
    const before = this.#unflushed;
    if (before?.snapshot.spill !== undefined) throw new Error('a commit that spilled must be flushed before the next');
    const spill = transaction.spill?.isEmpty === false ? transaction.spill.retain() : undefined;
    const retired = before?.retired ?? [];
    const supersedes = flushed ?? before?.supersedes;
    for (const id of transaction.retired) retired.push(id);
    if (flushed !== undefined) {
      for (let id = manifest.nextBlock; flushed.isCheckpoint && id < flushed.nextBlock; id++) retired.push(id);
      manifest = { ...manifest, nextBlock: flushed.nextBlock };
    }
    const earlier = before === undefined ? [] : before.changes;
    const isJournaled = transaction.isJournaled && !flushed?.isCheckpoint;
    this.#unflushed = {
      snapshot: new Snapshot(manifest, ++this.#generations, transaction.base.stored.retain(), spill),
      retired,
      retiredBytes: (before?.retiredBytes ?? 0) + transaction.retiredBytes,
      weight: (before?.weight ?? 0) + transaction.weight,
      changes: isJournaled ? earlier?.concat(inOrder(transaction.changes)) : undefined,
      supersedes,
    };
    before?.snapshot.release();
    return this.#generations;
  }

  /** Whether commits wait for a flush before readers can see them. */
  get owesFlush(): boolean {
    return this.#unflushed !== undefined && (!this.#options.isPrivate || this.isFlushUrgent);
  }

  /** Whether the accepted commits hold too much to wait for more. */
  get isFlushUrgent(): boolean {
    const unflushed = this.#unflushed;
    return (
      unflushed !== undefined && (unflushed.snapshot.spill !== undefined || unflushed.weight > MAX_UNFLUSHED_WEIGHT)
    );
  }

  /**
   * Hands the accepted commits to the engine. If that fails they are all undone, except in a private store.
   * A transaction may be open on them meanwhile, at the cost of writing their blocks twice.
   */
  flush(durability: Durability): void {
    const unflushed = this.#unflushed;
    if (unflushed === undefined) return;
    const { snapshot, supersedes } = unflushed;
    const base = supersedes?.version ?? snapshot.stored.snapshot.version;
    if (!this.#options.isPrivate) {
      this.#unflushed = undefined;
      this.#outcomes.set(snapshot, 'undone');
    }
    try {
      const destination = { engine: this.engine, cache: this.#cache, base, durability, latest: this.#known.version };
      const version = commitEntry(unflushed, destination) ?? commitCheckpoint(unflushed, destination);
      const isCheckpoint = version.journal.length === 0;
      this.#unflushed = undefined;
      this.#known = { version, generation: snapshot.generation };
      this.#closingDurability = isCheckpoint ? undefined : durability;
      this.#outcomes.set(snapshot, { version: version.number, nextBlock: version.manifest.nextBlock, isCheckpoint });
    } catch (cause) {
      throw diskError(cause, 'committing');
    } finally {
      if (this.#unflushed === undefined) snapshot.release();
      this.dropHead();
    }
  }

  /** An independent copy of a store in memory, in constant time. Any other store gives `undefined`. */
  cloneInMemory(): Store | undefined {
    if (!(this.engine instanceof MemoryEngine)) return undefined;
    const copy = new Store(this.engine.clone(), { ...this.#options, isPrivate: true });
    const unflushed = this.#unflushed;
    if (unflushed === undefined || !this.#options.isPrivate) return copy;
    const { stored } = copy.#refresh();
    const snapshot = new Snapshot(unflushed.snapshot.manifest, ++copy.#generations, stored.retain());
    copy.#unflushed = { ...unflushed, snapshot, retired: unflushed.retired.slice() };
    return copy;
  }

  /** Spares whoever opens the database next from replaying it. Another writer at work will see to that in turn. */
  #emptyJournal(durability: Durability): void {
    try {
      try {
        if (!this.tryLock()) return;
        const snapshot = this.snapshot();
        if (snapshot.stored.journal.length === 0) snapshot.release();
        else this.#unflushed = { snapshot, retired: [], retiredBytes: 0, weight: 0, changes: undefined };
        this.flush(durability);
      } finally {
        this.unlock();
      }
    } catch {
      // Every commit is safe in the journal.
    }
  }

  /** Every snapshot and transaction has been released. */
  close(): void {
    this.#unflushed?.snapshot.release();
    this.#unflushed = undefined;
    if (this.#closingDurability !== undefined) this.#emptyJournal(this.#closingDurability);
    clearTimeout(this.#idleTimer);
    this.dropHead();
    this.#cache.clear();
    this.engine.close();
  }
}
