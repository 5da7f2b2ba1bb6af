import type { Child } from './block.js';
import { Contents } from './contents.js';
import { Destination, FileCopy } from './engines/file-copy.js';
import { LmdbEngine } from './engines/lmdb.js';
import type { Snapshot } from './snapshot.js';
import type { Store } from './store.js';
import type { Tree } from './tree.js';

/** A backup of the latest commit, whose caller decides how many blocks each step copies. The caller closes it. */
export class SteppedBackup {
  /** How many blocks the commit has, whether they are stored or only in memory. */
  readonly total: number = 0;
  readonly #destination: Destination;
  readonly #snapshot: Snapshot;
  readonly #copy: FileCopy;
  readonly #writes: Generator<number, void, void>;
  /** The file is written in stretches of several blocks, so it may be ahead of what the caller has asked for. */
  #written = 0;
  #asked = 0;

  constructor(store: Store, path: string) {
    this.#destination = new Destination(path, { replaces: true });
    this.#snapshot = store.snapshot();
    try {
      for (const id of this.#snapshot.manifest.trees.toMap().keys()) this.total += countBlocks(this.#snapshot.tree(id));
      const contents = new Contents(this.#snapshot);
      const { engine } = store;
      this.#copy = new FileCopy(this.#destination.path, engine instanceof LmdbEngine ? engine.path : undefined);
      this.#writes = this.#copy.fill(contents);
    } catch (error) {
      this.#snapshot.release();
      throw error;
    }
  }

  /** Copies this many more blocks, and returns how many remain. */
  step(blocks: number): number {
    this.#asked = Math.min(this.total, this.#asked + blocks);
    while (this.#written < this.#asked) this.#written = this.#writes.next().value ?? this.total;
    return this.total - this.#asked;
  }

  /** Copies whatever remains, and gives the file its name once it is on disk. */
  async finish(): Promise<void> {
    for (const _ of this.#writes);
    await this.#copy.sync();
    this.#destination.receive(this.#copy);
  }

  /** A backup that was not finished leaves nothing behind. */
  close(): void {
    this.#snapshot.release();
    this.#copy.close();
  }
}

/** It reads the branches, and of the leaves only a root. */
function countBlocks(tree: Tree, from: Child = tree.root): number {
  if (from === 0) return 0;
  const { level, children = [] } = tree.resolve(from);
  return children.reduce<number>((count, child) => count + (level > 1 ? countBlocks(tree, child) : 1), 1);
}
