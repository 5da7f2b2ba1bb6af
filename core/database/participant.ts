import type { Settings } from '../executor/run.js';
import type { Snapshot, View } from '../storage/snapshot.js';
import type { Store } from '../storage/store.js';
import type { Savepoint, Transaction } from '../storage/transaction.js';
import { SheafError } from '../values/error.js';
import type { SharedStore } from './shared-store.js';

/** One database's part in a connection's transaction. It takes a snapshot when first read, and the write lock when first written. */
export class Participant {
  transaction: Transaction | undefined;
  readonly #store: Store;
  #snapshot: Snapshot | undefined;
  /** Whether it took the lock itself. Otherwise whoever took it for the connection also flushes, and releases it. */
  #ownsLock = false;
  /** The generation that the connection last saw or made, and how often it has found another in its place. */
  #generation: number | undefined;
  #dataVersion = 0;

  constructor(
    readonly shared: SharedStore,
    readonly connection: object,
  ) {
    this.#store = shared.store;
  }

  get isActive(): boolean {
    return this.transaction !== undefined || this.#snapshot !== undefined;
  }

  /** Changes when another connection commits, and not when this one does. */
  get dataVersion(): number {
    const store = this.#store;
    this.#notice(this.transaction === undefined ? (this.#snapshot?.generation ?? store.progress()) : store.generation);
    return this.#dataVersion;
  }

  #notice(generation: number): void {
    if (generation !== this.#generation) this.#dataVersion++;
    this.#generation = generation;
  }

  view(): View {
    if (this.transaction !== undefined) return this.transaction;
    this.#snapshot ??= this.#store.snapshot();
    return this.#snapshot;
  }

  /** What `view` shows now, for a reader that goes on while the connection does other things. The caller releases it. */
  detach(): Snapshot {
    return this.transaction?.fork() ?? this.#snapshot?.retain() ?? this.#store.snapshot();
  }

  write(settings: Settings): Transaction {
    if (this.transaction !== undefined) return this.transaction;
    const { connection } = this;
    const store = this.#store;
    store.lock.beforeWrite?.(connection);
    this.#ownsLock = store.lock.holder !== connection;
    store.lock.acquire(connection, settings.busyTimeout);
    try {
      if (this.#snapshot !== undefined) this.#giveUpSnapshot(this.#snapshot);
      this.transaction = store.begin(settings.workBytes);
      return this.transaction;
    } catch (error) {
      if (this.#ownsLock) store.flushAndUnlock(settings.durability);
      throw error;
    }
  }

  /** A transaction that has read may write only on the very state that it read. Without the snapshot, it copies no block. */
  #giveUpSnapshot(snapshot: Snapshot): void {
    const store = this.#store;
    if (snapshot.generation !== store.progress() || snapshot.generation !== store.generation) {
      const cause =
        'another connection has committed since this transaction first read; begin it IMMEDIATE, or try it again';
      throw new SheafError(`database is locked: ${cause}`, 'SQLITE_BUSY_SNAPSHOT');
    }
    snapshot.release();
    this.#snapshot = undefined;
  }

  /** Without a savepoint, it goes back to before the first write. */
  rollBackTo(savepoint: Savepoint | undefined): void {
    if (savepoint !== undefined) this.transaction?.rollBackTo(savepoint);
    else if (this.transaction !== undefined) this.#store.undoTransaction();
  }

  end(settings: Settings, commits: boolean): void {
    const store = this.#store;
    this.#snapshot?.release();
    this.#snapshot = undefined;
    if (this.transaction === undefined) return;
    this.transaction = undefined;
    try {
      this.#notice(store.generation);
      if (commits) store.accept();
      this.#generation = store.generation;
    } finally {
      store.rollBack();
      if (this.#ownsLock) store.flushAndUnlock(settings.durability);
    }
  }
}
