import type { Block, Child } from './block.js';
import { seal } from './encoding/checksum.js';
import type { Manifest } from './manifest.js';
import type { Spill } from './spill.js';
import type { TreeRecord } from './tree.js';

type Blocks<Result> = Generator<readonly [number, Buffer], Result>;

/** Gives ids to the changed blocks of a version, and encodes them one at a time as the engine asks. It changes none of them. */
export class Flush {
  /** The new blocks, decoded, for the cache. They must not enter it unless the commit succeeds. */
  readonly written: (readonly [number, Block])[] = [];
  readonly #source: Manifest;
  readonly #spill: Spill | undefined;
  /** The trees that have been given new roots. */
  readonly #stored = new Map<number, TreeRecord>();
  #nextBlock: number;

  constructor(source: Manifest, spill: Spill | undefined) {
    this.#source = source;
    this.#spill = spill;
    this.#nextBlock = source.nextBlock;
  }

  /** The version with all its blocks stored. It is complete once `blocks` has ended. */
  get manifest(): Manifest {
    return { ...this.#source, nextBlock: this.#nextBlock, trees: this.#source.trees.withAll(this.#stored) };
  }

  *blocks(): Blocks<void> {
    for (const [id, record] of this.#source.trees.toMap()) {
      if (!isStored(record.root)) this.#stored.set(id, { ...record, root: yield* this.#store(record.root) });
    }
  }

  *#store(child: Child): Blocks<number> {
    if (typeof child === 'number') {
      if (this.#spill === undefined) throw new Error(`spilled block ${child} is gone`);
      return yield* this.#emit(this.#spill.read(child));
    }
    let childIds: number[] | undefined;
    if (child.children !== undefined) {
      childIds = [];
      for (const below of child.children) childIds.push(isStored(below) ? Number(below) : yield* this.#store(below));
    }
    const bytes = child.encode(childIds);
    const id = yield* this.#emit(bytes);
    this.written.push([id, child.stored(bytes)]);
    return id;
  }

  *#emit(bytes: Buffer): Blocks<number> {
    const id = this.#nextBlock++;
    yield [id, seal(bytes, id)];
    return id;
  }
}

function isStored(child: Child): boolean {
  return typeof child === 'number' && child >= 0;
}
