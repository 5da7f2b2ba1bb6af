import { asBuffer } from '../values/convert.js';
import { corrupt } from '../values/error.js';
import { Block } from './block.js';
import type { BlockCache } from './block-cache.js';
import { verify } from './encoding/checksum.js';
import type { LoggedSnapshot } from './entry-log.js';
import { diskError } from './temporary-file.js';

/** The blocks of one engine snapshot, checked and decoded through the cache. It is released with its last holder. */
export class StoredBlocks {
  #holders = 1;

  constructor(
    readonly snapshot: LoggedSnapshot,
    readonly cache: BlockCache,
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

  load(id: number, isPassing: boolean): Block {
    const block = Block.decode(this.read(id));
    if (!isPassing || this.cache.admits(id)) this.cache.add(id, block);
    return block;
  }

  retain(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0) this.snapshot.release();
  }
}
