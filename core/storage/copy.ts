import { statSync } from 'node:fs';
import { SheafError } from '../values/error.js';
import { nextTurn } from '../values/real-time.js';
import { Contents } from './contents.js';
import { Destination, FileCopy } from './engines/file-copy.js';
import { LmdbEngine } from './engines/lmdb.js';
import { Store } from './store.js';

type Steps = Generator<void, void, void>;

/** Told how many blocks a backup has, and how many of them are still to be copied. */
export type CopyProgress = (total: number, remaining: number) => void;

/** Writes the latest commit to a file, with turns for the event loop. Resolves to its number of blocks. */
export async function backUp(store: Store, path: string, progress?: CopyProgress): Promise<number> {
  const destination = new Destination(path, { replaces: true });
  const snapshot = store.snapshot();
  let copy: FileCopy | undefined;
  try {
    const contents = new Contents(snapshot);
    const total = contents.storedCount;
    copy = new FileCopy(destination.path, fileOf(store));
    for (const done of copy.fill(contents)) {
      progress?.(total, Math.max(0, total - done));
      await nextTurn();
    }
    await copy.sync();
    destination.receive(copy);
    return total;
  } finally {
    snapshot.release();
    copy?.close();
  }
}

/** Writes the latest commit to a file that does not exist yet, or is empty. */
export function* copyInto(store: Store, path: string): Steps {
  const destination = new Destination(path, { replaces: false });
  const snapshot = store.snapshot();
  let copy: FileCopy | undefined;
  try {
    copy = new FileCopy(destination.path, fileOf(store));
    for (const _ of copy.fill(new Contents(snapshot))) yield;
    destination.receive(copy);
  } finally {
    snapshot.release();
    copy?.close();
  }
}

/** Gives a file's free pages back to the file system. Other engines hold none. The caller's transaction has changed nothing. */
export function* compact(store: Store): Steps {
  if (!(store.engine instanceof LmdbEngine)) return;
  store.checkpoint();
  const snapshot = store.snapshot();
  try {
    yield* store.engine.compact(new Contents(snapshot));
  } finally {
    snapshot.release();
    store.releaseSnapshot();
  }
}

/** What `recover` saved. */
export interface Recovery {
  /** How many entries of the log came before the damage, and are in the copy. An entry is one commit or a group of them. */
  readonly recoveredEntries: number;
  /** What is wrong with the log, or `undefined` if nothing is. */
  readonly problem: string | undefined;
}

/** Copies a database's last checkpoint, and all of its log that precedes any damage, to a new file. */
export function recover(source: string, path: string): Recovery {
  if (!statSync(source, { throwIfNoEntry: false })?.size) {
    throw new SheafError(`unable to open database file ${source}: it does not exist, or is empty`, 'SQLITE_CANTOPEN');
  }
  const engine = new LmdbEngine(source, { isSalvaging: true });
  const store = new Store(engine);
  try {
    for (const _ of copyInto(store, path));
    return { recoveredEntries: store.journal.logged, problem: engine.logProblem };
  } finally {
    store.close();
  }
}

/** An independent copy of the latest commit, in memory. */
export function cloneStore(store: Store, cacheBytes: number | undefined): Store {
  const shared = store.cloneInMemory();
  if (shared !== undefined) return shared;
  const clone = Store.inMemory(cacheBytes);
  const snapshot = store.snapshot();
  try {
    const contents = new Contents(snapshot);
    const manifest = (): Uint8Array => contents.manifest();
    clone.engine.commit({ base: 0, blocks: contents.blocks(), removed: [], manifest, durability: 'off' });
    return clone;
  } finally {
    snapshot.release();
  }
}

function fileOf({ engine }: Store): string | undefined {
  return engine instanceof LmdbEngine ? engine.path : undefined;
}
