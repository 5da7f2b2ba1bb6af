import type { Manifest } from './manifest.js';

/*
 * Storing a changed leaf means storing the branches above it too, each at a place of its own in the file, and the disk
 * charges by the place. So a small commit stores only the list of its changes, as one entry of the journal, and its
 * changed blocks stay in memory. Other threads and processes make the same changes to their own copies. Now and then a
 * commit is a checkpoint instead: it stores all the blocks that have changed, and empties the journal.
 *
 * A file keeps its journal in the write-ahead log. Any other engine keeps each entry as a block, under the ids that
 * follow the checkpoint's.
 */

/** These bound the memory that the changed blocks hold, the length of a checkpoint, and the work of replaying the journal. */
const MAX_CHANGES = 16_384;
const MAX_BYTES = 4 * 2 ** 20;
const MAX_ENTRY_BLOCKS = 1024;
const MAX_REPLACED = 1024;
/** Changed blocks are held beside the cache, so a small cache allows fewer: one for about eight that it holds. */
const CACHE_BYTES_PER_REPLACED = 2 ** 18;
const MIN_REPLACED = 16;
/** A leaf of one row may be of any size, so the blocks are also bounded as if each were a little larger than a full one. */
const BYTES_PER_REPLACED = 2 ** 14;

/** The stored blocks that changes have replaced since the last checkpoint. */
export interface Retirement {
  readonly retired: readonly number[];
  /** Their size, which may also count some whose change was undone. */
  readonly retiredBytes: number;
}

/** The size of an entry. */
export interface EntrySize {
  readonly changes: number;
  readonly length: number;
}

/** How much has been committed since one checkpoint. */
export class Journal {
  /** How many entries are stored as blocks, and how many follow those in the log. */
  stored = 0;
  logged = 0;
  #changes = 0;
  #bytes = 0;

  constructor(
    /** The engine's version just after the checkpoint. */
    readonly checkpointVersion: number,
    readonly checkpoint: Manifest,
  ) {}

  get length(): number {
    return this.stored + this.logged;
  }

  /** The engine's version with all these entries. */
  get version(): number {
    return this.checkpointVersion + this.length;
  }

  /** The first id that neither the checkpoint nor an entry has taken. */
  get nextBlock(): number {
    return this.checkpoint.nextBlock + this.stored;
  }

  /** The blocks that hold entries, which the next checkpoint removes. */
  blockIds(): number[] {
    return Array.from({ length: this.stored }, (_, index) => this.checkpoint.nextBlock + index);
  }

  add(place: 'stored' | 'logged', { changes, length }: EntrySize): void {
    this[place]++;
    this.#changes += changes;
    this.#bytes += length;
  }

  /** Whether one more entry would leave the journal within its limits. */
  hasRoomFor({ changes, length }: EntrySize, { retired, retiredBytes }: Retirement, cacheBytes: number): boolean {
    const mostReplaced = Math.min(MAX_REPLACED, Math.max(MIN_REPLACED, cacheBytes / CACHE_BYTES_PER_REPLACED));
    if (retired.length > mostReplaced || retiredBytes > mostReplaced * BYTES_PER_REPLACED) return false;
    return (
      this.stored < MAX_ENTRY_BLOCKS && this.#changes + changes <= MAX_CHANGES && this.#bytes + length <= MAX_BYTES
    );
  }
}
