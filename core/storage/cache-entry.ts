/** Counts the memory of the entries that it holds. */
export interface Ledger {
  charge(bytes: number): void;
}

/** What the block cache keeps track of in each block. */
export class CacheEntry {
  /** The id that it is cached under, or zero. */
  id = 0;
  /** Set on use, and cleared by the cache as it looks for an entry to evict. */
  isUsed = false;
  /** Roughly the heap bytes that it holds. */
  weight = 0;
  ledger: Ledger | undefined = undefined;

  /** Says that it has come to hold this many more bytes. */
  charge(bytes: number): void {
    this.weight += bytes;
    this.ledger?.charge(bytes);
  }
}
