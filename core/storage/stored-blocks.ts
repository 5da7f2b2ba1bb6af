import { asBuffer } from '../values/convert.js';
import { corrupt } from '../values/error.js';
import { Block } from './block.js';
import type { BlockCache } from './block-cache.js';
import { ByteReader } from './encoding/bytes.js';
import { CHECKSUM_BYTES, verify } from './encoding/checksum.js';
import { FieldNames } from './encoding/field-names.js';
import type { EngineSnapshot } from './engine.js';
import type { Manifest } from './manifest.js';
import { diskError } from './temporary-file.js';

const NO_NAMES = new FieldNames();

/** The blocks of one engine snapshot, checked and decoded through the cache. It is released with its last holder. */
export class StoredBlocks {
  #holders = 1;

  /** @param knownNames each tree's field names as last read, which the snapshots of a store share */
  constructor(
    readonly snapshot: EngineSnapshot,
    readonly manifest: Manifest,
    readonly cache: BlockCache,
    readonly knownNames: Map<number, { readonly id: number; readonly names: FieldNames }>,
  ) {}

  read(id: number): Buffer {
    let bytes: Uint8Array | undefined;
    try {
      bytes = this.snapshot.read(id);
    } catch (cause) {
      throw diskError(cause, 'reading');
    }
    if (bytes === undefined) throw corrupt(`block ${id} is missing`);
    return verify(asBuffer(bytes), id);
  }

  load(id: number, tree: number): Block {
    const block = Block.decode(this.read(id), this.names(tree));
    this.cache.add(id, block);
    return block;
  }

  names(tree: number): FieldNames {
    const id = this.manifest.trees.get(tree)?.names ?? 0;
    if (id === 0) return NO_NAMES;
    const known = this.knownNames.get(tree);
    if (known?.id === id) return known.names;
    const names = FieldNames.decode(new ByteReader(this.read(id), CHECKSUM_BYTES));
    this.knownNames.set(tree, { id, names });
    return names;
  }

  retain(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0) this.snapshot.release();
  }
}
