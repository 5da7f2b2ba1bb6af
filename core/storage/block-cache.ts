import type { Block } from './block.js';
import { DEFAULT_CACHE_BYTES } from './budget.js';
import type { Ledger } from './cache-entry.js';

/** A limit on memory that several caches may share. When it is passed, the largest of them gives blocks up. */
export class CacheBudget {
  static readonly SHARED: CacheBudget = new CacheBudget(DEFAULT_CACHE_BYTES);

  used = 0;
  /** Held weakly, so that a database that is dropped without being closed takes its cache with it. */
  readonly #caches = new Set<WeakRef<BlockCache>>();

  constructor(readonly limit: number) {}

  join(cache: BlockCache): WeakRef<BlockCache> {
    const reference = new WeakRef(cache);
    this.#caches.add(reference);
    return reference;
  }

  leave(reference: WeakRef<BlockCache>): void {
    this.#caches.delete(reference);
  }

  /** Frees a little more than it must, so that it is not called for every block. */
  reclaim(): void {
    const caches: BlockCache[] = [];
    for (const reference of this.#caches) {
      const cache = reference.deref();
      if (cache === undefined) this.#caches.delete(reference);
      else caches.push(cache);
    }
    this.used = caches.reduce((sum, cache) => sum + cache.weight, 0);
    const target = this.limit * 0.98;
    for (const cache of caches.sort((a, b) => b.weight - a.weight)) cache.evict(this.used - target);
  }
}

/** On the low side. A scan that is longer than the budget by this measure would never find its blocks again. */
const TYPICAL_WEIGHT = 8192;

/**
 * Decoded blocks by id. An id is never given to two blocks, so an entry is right for every snapshot and nothing needs
 * invalidating. Eviction is CLOCK: a block that was used since the hand last passed gets a second chance.
 */
export class BlockCache implements Ledger {
  weight = 0;
  readonly #blocks = new Map<number, Block>();
  /** Most of the same blocks, by the low bits of their ids. Finding one here costs one cache miss, and in a map three. */
  #slots: (Block | undefined)[] = [undefined];
  readonly #budget: CacheBudget;
  #membership: WeakRef<BlockCache> | undefined;
  /** Blocks that a long scan has read without keeping them. */
  readonly #passed = new Set<number>();
  #hand: Iterator<[number, Block]> | undefined;

  constructor(budget: CacheBudget) {
    this.#budget = budget;
  }

  get limit(): number {
    return this.#budget.limit;
  }

  has(id: number): boolean {
    return this.#blocks.has(id);
  }

  get(id: number): Block | undefined {
    const slot = id & (this.#slots.length - 1);
    let block = this.#slots[slot];
    if (block?.id !== id) {
      block = this.#blocks.get(id);
      if (block === undefined) return undefined;
      this.#slots[slot] = block;
    }
    block.isUsed = true;
    return block;
  }

  /**
   * Whether a block that a long scan has come to should be kept: only if a scan came to it not long ago. One pass over a
   * table then neither drives out what is in use, nor pays for memory that nobody will read.
   */
  admits(id: number): boolean {
    if (this.#passed.delete(id)) return true;
    if (this.#passed.size * TYPICAL_WEIGHT > this.#budget.limit) this.#passed.clear();
    this.#passed.add(id);
    return false;
  }

  add(id: number, block: Block): void {
    this.#membership ??= this.#budget.join(this);
    this.delete(id);
    this.#blocks.set(id, block);
    if (2 * this.#blocks.size > this.#slots.length) this.#slots = new Array(4 * this.#slots.length).fill(undefined);
    block.id = id;
    block.ledger = this;
    this.charge(block.weight);
  }

  delete(id: number): void {
    const block = this.#blocks.get(id);
    if (block === undefined) return;
    this.#blocks.delete(id);
    this.#slots[id & (this.#slots.length - 1)] = undefined;
    block.ledger = undefined;
    this.weight -= block.weight;
    this.#budget.used -= block.weight;
  }

  charge(bytes: number): void {
    this.weight += bytes;
    this.#budget.used += bytes;
    if (this.#budget.used > this.#budget.limit) this.#budget.reclaim();
  }

  evict(bytes: number): void {
    const target = this.weight - bytes;
    while (this.weight > target && this.#blocks.size > 0) {
      this.#hand ??= this.#blocks.entries();
      const next = this.#hand.next();
      if (next.done) this.#hand = undefined;
      else if (next.value[1].isUsed) next.value[1].isUsed = false;
      else this.delete(next.value[0]);
    }
  }

  clear(): void {
    for (const id of this.#blocks.keys()) this.delete(id);
    if (this.#membership !== undefined) this.#budget.leave(this.#membership);
    this.#membership = undefined;
    this.#hand = undefined;
  }
}
