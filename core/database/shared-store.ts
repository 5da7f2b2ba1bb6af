import { existsSync } from 'node:fs';
import type { StorageEngine } from '../storage/engine.js';
import { identityOf } from '../storage/engines/file-locks.js';
import { canonicalPath } from '../storage/engines/file-name.js';
import { LmdbEngine } from '../storage/engines/lmdb.js';
import { Store } from '../storage/store.js';
import { SheafError } from '../values/error.js';
import { onFreshStack } from '../values/real-time.js';

export interface OpenOptions {
  readonly readonly?: boolean;
  readonly fileMustExist?: boolean;
  readonly engine?: StorageEngine;
  readonly cacheBytes?: number;
}

/** The stores that this thread has open, on files and on users' engines. */
const opened = new Set<SharedStore>();

function findOpen(isWanted: (engine: StorageEngine) => boolean): SharedStore | undefined {
  return [...opened].find(({ store }) => isWanted(store.engine))?.retain();
}

function register(store: Store): SharedStore {
  const shared = new SharedStore(store);
  if (opened.size === 0) process.once('exit', finishFiles);
  opened.add(shared);
  return shared;
}

/**
 * A program need not close its databases. Later listeners may still use them, so they are closed only after all of those.
 * `process.exit()` does not get that far, so the logs are checkpointed first.
 */
function finishFiles(): void {
  const files = (): Store[] =>
    [...opened].map(({ store }) => store).filter(({ engine }) => engine instanceof LmdbEngine);
  for (const store of files()) store.finish();
  onFreshStack(() => {
    for (const store of files()) store.close();
  });
}

/** A store, and a count of the connections of this thread that use it. The last of them closes it. */
export class SharedStore {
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
    const known = findOpen((open) => open instanceof LmdbEngine && open.identity === identity);
    const shared = known ?? register(new Store(new LmdbEngine(path), { cacheBytes }));
    shared.store.isReadOnly = options.readonly === true && (known?.store.isReadOnly ?? true);
    return shared;
  }

  retain(): this {
    this.#users++;
    return this;
  }

  release(): void {
    if (--this.#users > 0) return;
    // A test runner loads a copy of Sheaf for each file, and the listener would keep every one in memory.
    if (opened.delete(this) && opened.size === 0) process.off('exit', finishFiles);
    this.store.close();
  }
}
