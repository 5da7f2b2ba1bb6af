/*
 * Storing a changed leaf means storing the branches above it too, each at a place of its own in the file, and the disk
 * charges by the place. So a small commit stores only a list of its changes, as one entry of the journal, and its blocks
 * stay in memory. A later commit is a checkpoint: it stores all the blocks that have changed, and empties the journal.
 */

/** These bound the memory that the changed blocks hold, the length of a checkpoint, and the work of opening after a crash. */
const MAX_ENTRIES = 1024;
const MAX_CHANGES = 8192;
const MAX_BYTES = 4 * 2 ** 20;
const MAX_REPLACED = 1024;

/** Changed blocks are held beside the cache, so a small cache allows fewer: one for about eight that it holds. */
const CACHE_BYTES_PER_REPLACED = 2 ** 18;
const MIN_REPLACED = 16;

/** A leaf of one row may be of any size, so the blocks are also bounded as if each were a little larger than a full one. */
const BYTES_PER_REPLACED = 2 ** 14;

/** The stored blocks that some changes have replaced. */
export interface Retirement {
  readonly retired: readonly number[];
  /** Their size, which may also count some whose change was undone. */
  readonly retiredBytes: number;
}

/** What has been committed since the last checkpoint. Its entries are blocks with consecutive ids. */
export class Journal {
  private constructor(
    readonly start: number,
    readonly length: number,
    readonly changes: number,
    readonly bytes: number,
    /** The checkpoint's blocks that the entries have changed. */
    readonly replaced: readonly number[],
    readonly replacedBytes: number,
  ) {}

  static startingAt(id: number): Journal {
    return new Journal(id, 0, 0, 0, [], 0);
  }

  /** The id for the next entry. */
  get end(): number {
    return this.start + this.length;
  }

  isOverfull(cacheBytes: number): boolean {
    const { length, changes, bytes, replaced, replacedBytes } = this;
    const mostReplaced = Math.min(MAX_REPLACED, Math.max(MIN_REPLACED, cacheBytes / CACHE_BYTES_PER_REPLACED));
    const holdsTooMuch = replaced.length > mostReplaced || replacedBytes > mostReplaced * BYTES_PER_REPLACED;
    return length > MAX_ENTRIES || changes > MAX_CHANGES || bytes > MAX_BYTES || holdsTooMuch;
  }

  /** The blocks that the version needs besides those in its trees, and that a checkpoint removes. */
  blockIds(): number[] {
    return [...this.replaced, ...Array.from({ length: this.length }, (_, index) => this.start + index)];
  }

  with(entries: number, changes: number, bytes: number, { retired, retiredBytes }: Retirement): Journal {
    return new Journal(
      this.start,
      this.length + entries,
      this.changes + changes,
      this.bytes + bytes,
      retired.length === 0 ? this.replaced : this.replaced.concat(retired),
      this.replacedBytes + retiredBytes,
    );
  }
}
