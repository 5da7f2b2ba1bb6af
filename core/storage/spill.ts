import { Block } from './block.js';
import type { BlockCache } from './block-cache.js';
import { seal, verify } from './encoding/checksum.js';
import { TemporaryFile } from './temporary-file.js';

const PAGE = 4096;

interface Slot {
  readonly position: number;
  readonly length: number;
  /** The epoch that made the block. */
  readonly epoch: number;
}

/** Ids are never reused in a thread, so that spilled blocks can share the cache with stored ones. */
let lastId = 0;

/** The changed leaves of one transaction that did not fit in memory. */
export class Spill {
  readonly #file = new TemporaryFile();
  readonly #cache: BlockCache;
  readonly #slots = new Map<number, Slot>();
  /** Positions that can be written again, by their length in pages. */
  readonly #free = new Map<number, number[]>();
  #end = 0;
  #holders = 1;

  constructor(cache: BlockCache) {
    this.#cache = cache;
  }

  get isEmpty(): boolean {
    return this.#end === 0;
  }

  /** Writes a leaf out and returns its id. */
  add(leaf: Block): number {
    const id = --lastId;
    const bytes = seal(leaf.encode(), id);
    const pages = Math.ceil(bytes.length / PAGE);
    const position = this.#free.get(pages)?.pop() ?? this.#end;
    this.#file.write(bytes, position);
    this.#end = Math.max(this.#end, position + pages * PAGE);
    this.#slots.set(id, { position, length: bytes.length, epoch: leaf.epoch });
    return id;
  }

  read(id: number): Buffer {
    const slot = this.#slots.get(id);
    if (slot === undefined) throw new Error(`spilled block ${id} is gone`);
    return verify(this.#file.read(slot.position, slot.length), id);
  }

  load(id: number): Block {
    const block = Block.decode(this.read(id));
    this.#cache.add(id, block);
    return block;
  }

  /** Frees the block's room, unless it is from an earlier epoch: then a savepoint or a reader may still need it. */
  retire(id: number, epoch: number): void {
    const slot = this.#slots.get(id);
    if (slot?.epoch !== epoch) return;
    const pages = Math.ceil(slot.length / PAGE);
    const free = this.#free.get(pages) ?? [];
    free.push(slot.position);
    this.#free.set(pages, free);
    this.#slots.delete(id);
    this.#cache.delete(id);
  }

  retain(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders > 0) return;
    for (const id of this.#slots.keys()) this.#cache.delete(id);
    this.#file.close();
  }
}
