import type { Settings } from '../executor/run.js';
import type { Snapshot, View } from '../storage/snapshot.js';
import type { Savepoint, Transaction } from '../storage/transaction.js';
import { SheafError } from '../values/error.js';
import type { SharedStore } from './shared-store.js';

/** One database's part in a connection's transaction. It takes a snapshot when first read, and the writer's turn when first written. */
export class Participant {
  transaction: Transaction | undefined;
  #snapshot: Snapshot | undefined;
  /** Whether it took the turn itself. Otherwise whoever took it for the connection also flushes, and gives it up. */
  #ownsTurn = false;
  /** The generation that the connection last saw or made, and how often it has found another in its place. */
  #generation: number | undefined;
  #dataVersion = 0;

  constructor(
    readonly shared: SharedStore,
    readonly connection: object,
  ) {}

  get isActive(): boolean {
    return this.transaction !== undefined || this.#snapshot !== undefined;
  }

  /** Changes when another connection commits, and not when this one does. */
  get dataVersion(): number {
    this.#notice(this.transaction?.base.generation ?? this.#snapshot?.generation ?? this.shared.progress());
    return this.#dataVersion;
  }

  #notice(generation: number): void {
    if (generation !== this.#generation) this.#dataVersion++;
    this.#generation = generation;
  }

  view(): View {
    if (this.transaction !== undefined) return this.transaction;
    this.#snapshot ??= this.shared.store.snapshot();
    return this.#snapshot;
  }

  /** What `view` shows now, for a reader that goes on while the connection does other things. The caller releases it. */
  detach(): Snapshot {
    return this.transaction?.fork() ?? this.#snapshot?.retain() ?? this.shared.store.snapshot();
  }

  write(settings: Settings): Transaction {
    if (this.transaction !== undefined) return this.transaction;
    const { shared, connection } = this;
    shared.beforeWrite?.(connection);
    this.#ownsTurn = shared.writer !== connection;
    shared.takeTurn(connection, settings.busyTimeout);
    try {
      const transaction = shared.store.begin(settings.workBytes);
      if (this.#snapshot !== undefined && this.#snapshot.generation !== transaction.base.generation) {
        transaction.release();
        const cause =
          'another connection has committed since this transaction first read; begin it IMMEDIATE, or try it again';
        throw new SheafError(`database is locked: ${cause}`, 'SQLITE_BUSY_SNAPSHOT');
      }
      this.transaction = transaction;
      return transaction;
    } catch (error) {
      if (this.#ownsTurn) shared.endTurn(settings.durability);
      throw error;
    }
  }

  /** Without a savepoint, it goes back to before the first write. */
  rollBackTo(savepoint: Savepoint | undefined): void {
    this.transaction?.rollBackTo(
      savepoint ?? { manifest: this.transaction.base.manifest, retired: 0, changes: undefined },
    );
  }

  end(settings: Settings, commits: boolean): void {
    const { transaction } = this;
    this.#snapshot?.release();
    this.#snapshot = undefined;
    if (transaction === undefined) return;
    this.transaction = undefined;
    try {
      this.#notice(transaction.base.generation);
      if (commits) this.#generation = this.shared.store.accept(transaction);
    } finally {
      transaction.release();
      if (this.#ownsTurn) this.shared.endTurn(settings.durability);
    }
  }
}
