import { existsSync, statSync } from 'node:fs';
import type { Durability, StorageEngine } from '../storage/engine.js';
import { canonicalPath, LmdbEngine } from '../storage/engines/lmdb.js';
import { Store } from '../storage/store.js';
import { SheafError } from '../values/error.js';

export interface OpenOptions {
  readonly readonly?: boolean;
  readonly fileMustExist?: boolean;
  readonly engine?: StorageEngine;
  readonly cacheBytes?: number;
}

const MAX_POLL_MILLISECONDS = 2;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** The stores that this thread has open, by file or by engine. */
const opened = new Map<string | StorageEngine, SharedStore>();

function identityOf(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false, bigint: true });
  return status && `${status.dev}:${status.ino}`;
}

/** A store, the connections of this thread that use it, and which of them has the writer's turn. */
export class SharedStore {
  /** The connection that has the turn. */
  writer: object | undefined;
  /** Called before a connection would block for the turn. It may give it the turn, or throw to stop the statement instead. */
  beforeWrite: ((connection: object) => void) | undefined;
  #users = 1;
  readonly #key: string | StorageEngine | undefined;

  constructor(
    readonly store: Store,
    key?: string | StorageEngine,
  ) {
    this.#key = key;
    if (key !== undefined) opened.set(key, this);
  }

  /** The caller releases it. `':memory:'` and the empty name make a new database each time. */
  static open(filename: string, { engine, cacheBytes, ...options }: OpenOptions): SharedStore {
    if (engine !== undefined)
      return opened.get(engine)?.retain() ?? new SharedStore(new Store(engine, { cacheBytes }), engine);
    if (filename === ':memory:' || filename === '') return new SharedStore(Store.inMemory(cacheBytes));
    const path = canonicalPath(filename);
    if ((options.readonly || options.fileMustExist) && !existsSync(path)) {
      throw new SheafError(`unable to open database file ${filename}: it does not exist`, 'SQLITE_CANTOPEN');
    }
    return (
      opened.get(identityOf(path) ?? '')?.retain() ??
      new SharedStore(new Store(new LmdbEngine(path), { cacheBytes }), identityOf(path))
    );
  }

  retain(): this {
    this.#users++;
    return this;
  }

  release(): void {
    if (--this.#users > 0) return;
    if (this.#key !== undefined) opened.delete(this.#key);
    this.store.close();
  }

  /** Takes the writer's turn without waiting. After a refusal by another thread or process, ask again or call `stopWaiting`. */
  tryTakeTurn(connection: object): boolean {
    if (this.writer === undefined && this.store.tryLock()) this.writer = connection;
    return this.writer === connection;
  }

  stopWaiting(): void {
    if (this.writer === undefined) this.store.unlock();
  }

  /** Changes with every commit, by anyone. A wait for the turn starts its clock again when it does. */
  progress(): number {
    const snapshot = this.store.snapshot();
    snapshot.release();
    return snapshot.generation;
  }

  /** Blocks the thread until it has the turn, or no writer has finished for `timeout` milliseconds. */
  takeTurn(connection: object, timeout: number): void {
    if (this.tryTakeTurn(connection)) return;
    if (this.writer !== undefined) {
      const cause = 'another connection of this thread is writing, and it cannot finish while this one waits';
      throw new SheafError(`database is locked: ${cause}`, 'SQLITE_BUSY');
    }
    try {
      let [seen, deadline] = [this.progress(), performance.now() + timeout];
      for (let pause = 0.05; !this.tryTakeTurn(connection); pause = Math.min(MAX_POLL_MILLISECONDS, pause * 1.5)) {
        const progress = this.progress();
        if (progress !== seen) [seen, deadline] = [progress, performance.now() + timeout];
        if (performance.now() >= deadline) {
          throw new SheafError(
            `database is locked: another thread or process has been writing for ${timeout} ms`,
            'SQLITE_BUSY',
          );
        }
        Atomics.wait(sleeper, 0, 0, pause);
      }
    } finally {
      this.stopWaiting();
    }
  }

  /** Flushes what the writer has committed, and gives up its turn. If the flush fails, those commits are undone. */
  endTurn(durability: Durability): void {
    try {
      if (this.store.owesFlush) this.store.flush(durability);
    } finally {
      this.writer = undefined;
      this.store.unlock();
    }
  }
}
