import { existsSync } from 'node:fs';
import type { Durability, StorageEngine } from '../storage/engine.js';
import { identityOf } from '../storage/engines/file-locks.js';
import { canonicalPath } from '../storage/engines/file-name.js';
import { LmdbEngine } from '../storage/engines/lmdb.js';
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

/** The stores that this thread has open, on files and on users' engines. */
const opened = new Set<SharedStore>();
let isWatchingExit = false;

function findOpen(isWanted: (engine: StorageEngine) => boolean): SharedStore | undefined {
  return [...opened].find(({ store }) => isWanted(store.engine))?.retain();
}

function register(store: Store): SharedStore {
  const shared = new SharedStore(store);
  opened.add(shared);
  if (!isWatchingExit) process.once('exit', () => queueMicrotask(closeFiles));
  isWatchingExit = true;
  return shared;
}

/** lmdb would close what is left open, but not under our lock. This runs after all listeners, which may still use a database. */
function closeFiles(): void {
  for (const { store } of opened) if (store.engine instanceof LmdbEngine) store.engine.close();
}

/** A store, the connections of this thread that use it, and which of them has the writer's turn. */
export class SharedStore {
  /** The connection that has the turn. */
  writer: object | undefined;
  /** Called before a connection would block for the turn. It may give it the turn, or throw to stop the statement instead. */
  beforeWrite: ((connection: object) => void) | undefined;
  #users = 1;

  constructor(readonly store: Store) {}

  /** The caller releases it. `':memory:'` and the empty name make a new database each time. */
  static open(filename: string, { engine, cacheBytes, ...options }: OpenOptions): SharedStore {
    if (engine !== undefined) return findOpen((open) => open === engine) ?? register(new Store(engine, { cacheBytes }));
    if (filename === ':memory:' || filename === '') return new SharedStore(Store.inMemory(cacheBytes));
    const path = canonicalPath(filename);
    if ((options.readonly || options.fileMustExist) && !existsSync(path)) {
      throw new SheafError(`unable to open database file ${filename}: it does not exist`, 'SQLITE_CANTOPEN');
    }
    const identity = existsSync(path) ? identityOf(path) : undefined;
    return (
      findOpen((open) => open instanceof LmdbEngine && open.identity === identity) ??
      register(new Store(new LmdbEngine(path), { cacheBytes }))
    );
  }

  retain(): this {
    this.#users++;
    return this;
  }

  release(): void {
    if (--this.#users > 0) return;
    opened.delete(this);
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
