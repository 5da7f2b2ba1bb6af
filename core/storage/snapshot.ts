import { corrupt } from '../values/error.js';
import type { Block } from './block.js';
import type { Manifest } from './manifest.js';
import type { Spill } from './spill.js';
import type { StoredBlocks } from './stored-blocks.js';
import { type BlockSource, Tree, type TreeRecord } from './tree.js';

/** A database to read: a snapshot, or a transaction with its own changes. */
export interface View {
  /** The engine's blocks that it is built on. */
  readonly stored: StoredBlocks;
  tree(id: number): Tree;
  hasTree(id: number): boolean;
  /** Zero if it was never set. */
  setting(name: string): number;
}

/** A version of the database that never changes. Some of its blocks may not have reached the engine yet. */
export class Snapshot implements View, BlockSource {
  readonly #trees = new Map<number, Tree>();
  #holders = 1;

  /** The snapshot owns one reference to `stored` and one to `spill`, and releases them with its last holder. */
  constructor(
    readonly manifest: Manifest,
    /** Equal for two snapshots of a store exactly when they hold the same data. */
    readonly generation: number,
    readonly stored: StoredBlocks,
    readonly spill?: Spill,
  ) {}

  tree(id: number): Tree {
    let tree = this.#trees.get(id);
    if (tree === undefined) {
      tree = new Tree(id, recordOf(this.manifest.trees, id), this);
      this.#trees.set(id, tree);
    }
    return tree;
  }

  hasTree(id: number): boolean {
    return this.manifest.trees.has(id);
  }

  setting(name: string): number {
    return this.manifest.settings.get(name) ?? 0;
  }

  load(id: number, isPassing: boolean): Block {
    return loadBlock(id, isPassing, this.stored, this.spill);
  }

  get hasSeveralHolders(): boolean {
    return this.#holders > 1;
  }

  retain(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders > 0) return;
    this.stored.release();
    this.spill?.release();
  }
}

export function loadBlock(id: number, isPassing: boolean, stored: StoredBlocks, spill: Spill | undefined): Block {
  return stored.cache.get(id) ?? (id < 0 && spill !== undefined ? spill.load(id) : stored.load(id, isPassing));
}

export function recordOf(trees: Manifest['trees'], id: number): TreeRecord {
  const record = trees.get(id);
  if (record === undefined) throw corrupt(`tree ${id} is missing`);
  return record;
}
