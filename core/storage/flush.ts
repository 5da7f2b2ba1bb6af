import type { Block, Child } from './block.js';
import { ByteWriter } from './encoding/bytes.js';
import { CHECKSUM_BYTES, seal } from './encoding/checksum.js';
import type { FieldNames } from './encoding/field-names.js';
import type { Manifest } from './manifest.js';
import type { Spill } from './spill.js';
import type { StoredBlocks } from './stored-blocks.js';
import type { TreeRecord } from './tree.js';

type Blocks<Result> = Generator<readonly [number, Buffer], Result>;

/** Gives ids to the changed blocks of a version, and encodes them one at a time as the engine asks. It changes none of them. */
export class Flush {
  /** The new blocks, decoded, for the cache. They must not enter it unless the commit succeeds. */
  readonly written: (readonly [number, Block])[] = [];
  /** Lists of field names that longer ones replace. */
  readonly retired: number[] = [];
  readonly #source: Manifest;
  readonly #spill: Spill | undefined;
  readonly #names = new Map<number, FieldNames>();
  readonly #trees: Map<number, TreeRecord>;
  readonly #lostNames: ReadonlySet<number>;
  #nextBlock: number;

  /** @param lostNames lists of field names that the engine lacks, and that must be stored again if the version uses them */
  constructor(source: Manifest, stored: StoredBlocks, spill: Spill | undefined, lostNames: ReadonlySet<number>) {
    this.#lostNames = lostNames;
    this.#source = source;
    this.#spill = spill;
    this.#trees = new Map(source.trees);
    this.#nextBlock = source.nextBlock;
    // No snapshot may be read once the commit has begun.
    for (const [id, { root, names }] of source.trees) {
      const hasChanged = typeof root !== 'number' || root < 0 || lostNames.has(names);
      if (hasChanged) this.#names.set(id, spill?.names.get(id) ?? stored.names(id).draft());
    }
  }

  /** The version with all its blocks stored. It is complete once `blocks` has ended. */
  get manifest(): Manifest {
    return { ...this.#source, nextBlock: this.#nextBlock, trees: this.#trees };
  }

  *blocks(): Blocks<void> {
    for (const [id, record] of this.#source.trees) {
      const names = this.#names.get(id);
      if (names === undefined) continue;
      const root = yield* this.#store(record.root, names);
      const isLost = this.#lostNames.has(record.names);
      if (names.hasGrown && record.names !== 0 && !isLost) this.retired.push(record.names);
      const namesId = names.hasGrown || isLost ? yield* this.#storeNames(names) : record.names;
      this.#trees.set(id, { ...record, root, names: namesId });
    }
  }

  *#store(child: Child, names: FieldNames): Blocks<number> {
    if (typeof child === 'number') {
      return child < 0 && this.#spill !== undefined ? yield* this.#emit(this.#spill.read(child)) : child;
    }
    let childIds: number[] | undefined;
    if (child.children !== undefined) {
      childIds = [];
      for (const below of child.children) {
        childIds.push(typeof below === 'number' && below > 0 ? below : yield* this.#store(below, names));
      }
    }
    const bytes = child.encode(names, childIds);
    const id = yield* this.#emit(bytes);
    this.written.push([id, child.stored(bytes, names)]);
    return id;
  }

  #storeNames(names: FieldNames): Blocks<number> {
    const out = new ByteWriter();
    out.length = CHECKSUM_BYTES;
    names.encode(out);
    return this.#emit(out.view());
  }

  *#emit(bytes: Buffer): Blocks<number> {
    const id = this.#nextBlock++;
    yield [id, seal(bytes, id)];
    return id;
  }
}
