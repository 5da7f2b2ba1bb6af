import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SheafError } from '../values/error.js';
import { Contents } from './contents.js';
import { cloneStore } from './copy.js';
import { FileCopy } from './engines/file-copy.js';
import { LmdbEngine } from './engines/lmdb.js';
import type { Snapshot } from './snapshot.js';
import { Store } from './store.js';
import { diskError } from './temporary-file.js';

/*
 * A serialized database is the bytes of a database's file, so it can be written to disk and opened, and a closed file can
 * be read into a buffer and opened. Only LMDB reads and writes that format, so both ways pass through a temporary file.
 */

/** The bytes do not tell how many commits made the database, so a copy gives the same bytes as its original. */
class FirstCommit extends Contents {
  override readonly version = 1;
}

/** The bytes of a file that holds the snapshot. A database that has never been written has none, like a new file. */
export function serialize(snapshot: Snapshot): Buffer {
  if (snapshot.manifest.settings.size === 0) return Buffer.alloc(0);
  return withTemporaryPath('serializing the database', (path) => {
    const copy = new FileCopy(path, undefined);
    try {
      for (const _ of copy.fill(new FirstCommit(snapshot)));
      return readFileSync(copy.path);
    } finally {
      copy.close();
    }
  });
}

/** A store in memory with a copy of the database whose file has these bytes. */
export function deserialize(bytes: Uint8Array, cacheBytes: number | undefined): Store {
  if (bytes.length === 0) return Store.inMemory(cacheBytes);
  return withTemporaryPath('opening a buffer', (path) => {
    writeFileSync(path, bytes);
    const store = new Store(new LmdbEngine(path));
    try {
      return cloneStore(store, cacheBytes);
    } finally {
      store.close();
    }
  });
}

/** Gives `work` a path in a private folder, which is removed afterwards. */
function withTemporaryPath<Result>(doing: string, work: (path: string) => Result): Result {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'sheaf-'));
    return work(join(folder, 'buffer'));
  } catch (cause) {
    if (!(cause instanceof SheafError)) throw diskError(cause, doing);
    // The temporary file's name would mean nothing to the caller.
    throw new SheafError(cause.message.replace(/\S*sheaf-\w+[\\/]buffer/g, '<buffer>'), cause.code, { cause });
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}
