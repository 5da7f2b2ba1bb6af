import type sortedBtree from 'sorted-btree';
import { SheafError } from '../../values/error.js';
import { loadPackage } from '../../values/load-package.js';
import type { EngineCommit, EngineSnapshot, StorageEngine } from '../engine.js';

type Blocks = InstanceType<typeof sortedBtree.default<number, Uint8Array>>;

interface Version {
  readonly version: number;
  readonly manifest: Uint8Array | undefined;
  /** Cloned in constant time, and never changed once it is a version. Absent until the first commit. */
  readonly blocks?: Blocks;
}

function emptyVersion(): Version {
  return { version: 0, manifest: undefined };
}

let library: typeof sortedBtree | undefined;

/** A small database stays in its working copy and never commits to the engine, so it need not load the library. */
function newBlocks(): Blocks {
  library ??= loadPackage<typeof sortedBtree>('sorted-btree', () => require('sorted-btree'));
  return new library.default();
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
      read: (id) => held.blocks?.get(id),
      isLatest: () => held === this.#latest,
      release: () => {},
    };
  }

  commit(commit: EngineCommit): void {
    if (commit.base !== this.#latest.version) throw new SheafError('database is locked', 'SQLITE_BUSY_SNAPSHOT');
    const blocks = this.#latest.blocks?.clone() ?? newBlocks();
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
