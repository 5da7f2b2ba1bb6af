import type sortedBtree from 'sorted-btree';
import { SheafError } from '../../values/error.js';
import { loadPackage } from '../../values/load-package.js';
import type { EngineCommit, EngineSnapshot, StorageEngine } from '../engine.js';

let library: typeof sortedBtree | undefined;

interface Version {
  readonly version: number;
  readonly manifest: Uint8Array | undefined;
  /** Cloned in constant time, and never changed once it is a version. */
  readonly blocks: InstanceType<typeof sortedBtree.default<number, Uint8Array>>;
}

function emptyVersion(): Version {
  library ??= loadPackage<typeof sortedBtree>('sorted-btree', () => require('sorted-btree'));
  return { version: 0, manifest: undefined, blocks: new library.default() };
}

/** Keeps a database in this thread's memory. */
export class MemoryEngine implements StorageEngine {
  #latest = emptyVersion();
  #isLocked = false;

  snapshot(): EngineSnapshot {
    const held = this.#latest;
    return {
      version: held.version,
      manifest: held.manifest,
      read: (id) => held.blocks.get(id),
      isLatest: () => held === this.#latest,
      release: () => {},
    };
  }

  commit(commit: EngineCommit): void {
    if (commit.base !== this.#latest.version) throw new SheafError('database is locked', 'SQLITE_BUSY_SNAPSHOT');
    const blocks = this.#latest.blocks.clone();
    // A block that shares its memory is copied, or it would keep its neighbours' bytes alive.
    for (const [id, bytes] of commit.blocks)
      blocks.set(id, bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes));
    for (const id of commit.removed) blocks.delete(id);
    this.#latest = { version: commit.base + 1, manifest: commit.manifest(), blocks };
  }

  tryLock(): boolean {
    if (this.#isLocked) return false;
    this.#isLocked = true;
    return true;
  }

  unlock(): void {
    this.#isLocked = false;
  }

  close(): void {
    this.#latest = emptyVersion();
  }

  /** An independent copy, in constant time. */
  clone(): MemoryEngine {
    const copy = new MemoryEngine();
    copy.#latest = this.#latest;
    return copy;
  }
}
