import { asBuffer } from '../values/convert.js';
import { startBackgroundTimer, type Timer } from '../values/real-time.js';
import type { BlockCache } from './block-cache.js';
import type { StorageEngine } from './engine.js';
import { LOGGED } from './entry-log.js';
import type { EntrySize } from './journal.js';
import { Journal } from './journal.js';
import { decodeEntry } from './journal-entry.js';
import { decodeManifest, EMPTY_MANIFEST } from './manifest.js';
import type { Snapshot } from './snapshot.js';
import { StoredBlocks } from './stored-blocks.js';
import { diskError } from './temporary-file.js';
import type { WorkingCopy } from './working-copy.js';
import type { WriteLock } from './write-lock.js';

/** An idle snapshot is let go after this long, because it keeps other processes from reusing the file's free pages. */
const IDLE_MILLISECONDS = 200;

/**
 * Keeps a working copy level with its engine, and gives readers snapshots of it. When another thread or process has
 * committed, this replays the new entries of the journal, or starts again from the new checkpoint.
 */
export class Snapshots {
  /** The commits that the working copy has. */
  journal = new Journal(-1, EMPTY_MANIFEST);
  readonly #engine: StorageEngine;
  readonly #cache: BlockCache;
  readonly #working: WorkingCopy;
  /** Absent if nobody else can use the engine. */
  readonly #lock: WriteLock | undefined;
  #stored: StoredBlocks | undefined;
  /** The acquisition of the write lock under which the engine was last asked for news. */
  #checkedUnder = -1;
  #idleTimer: Timer | undefined;

  constructor(engine: StorageEngine, cache: BlockCache, working: WorkingCopy, lock: WriteLock | undefined) {
    this.#engine = engine;
    this.#cache = cache;
    this.#working = working;
    this.#lock = lock;
  }

  /** The latest commit. The caller releases it. */
  latest(): Snapshot {
    return this.#working.snapshot(this.catchUp());
  }

  /** Brings the working copy up to the latest commit, and gives the blocks that it lies over. */
  catchUp(): StoredBlocks {
    const stored = this.#stored;
    const lock = this.#lock;
    if (lock === undefined) return stored ?? this.#refresh();
    const isLocked = lock.holder !== undefined;
    if (stored !== undefined && isLocked && this.#checkedUnder === lock.acquisitions) return stored;
    const latest = stored?.snapshot.isLatest() ? stored : this.#refresh();
    if (isLocked) this.#checkedUnder = lock.acquisitions;
    return latest;
  }

  #refresh(): StoredBlocks {
    let stored: StoredBlocks;
    try {
      stored = new StoredBlocks(this.#engine.snapshot(), this.#cache);
    } catch (cause) {
      throw diskError(cause, 'reading');
    } finally {
      // Only now, so that an engine can share one reading between the old snapshot and the new.
      this.release();
    }
    try {
      if (stored.snapshot.version !== this.journal.version) this.#follow(stored);
    } catch (error) {
      stored.release();
      throw error;
    }
    this.#stored = stored;
    if (this.#lock !== undefined) this.#idleTimer ??= startBackgroundTimer(this.#idle, IDLE_MILLISECONDS);
    return stored;
  }

  #follow(stored: StoredBlocks): void {
    const { version, manifest: bytes } = stored.snapshot;
    const { entries = [], count = 0 } = stored.snapshot[LOGGED] ?? {};
    const isSameCheckpoint = version - count === this.journal.checkpointVersion + this.journal.stored;
    let entryBlocks = this.journal.stored;
    if (!isSameCheckpoint || version < this.journal.version) {
      const { manifest, journalLength } = bytes
        ? decodeManifest(asBuffer(bytes))
        : { manifest: EMPTY_MANIFEST, journalLength: 0 };
      const checkpointVersion = version - count - journalLength;
      entryBlocks = journalLength;
      const isContinued =
        checkpointVersion === this.journal.checkpointVersion &&
        manifest.nextBlock === this.journal.checkpoint.nextBlock;
      if (!isContinued || version < this.journal.version) {
        this.journal = new Journal(checkpointVersion, manifest);
        this.#working.restart(manifest, false);
      }
    }
    const { journal } = this;
    const blockIds = Array.from({ length: entryBlocks - journal.stored }, (_, index) => journal.nextBlock + index);
    this.#replay(
      stored,
      'stored',
      blockIds.map((id) => stored.read(id)),
    );
    this.#replay(stored, 'logged', entries.slice(journal.logged, count));
  }

  /** Applies all of the entries or none. */
  #replay(stored: StoredBlocks, place: 'stored' | 'logged', entries: readonly Buffer[]): void {
    if (entries.length === 0) return;
    const working = this.#working;
    const transaction = working.begin(stored, Infinity);
    try {
      const sizes = entries.map((entry): EntrySize => {
        const changes = decodeEntry(entry);
        for (const change of changes) transaction.apply(change);
        return { changes: changes.length, length: entry.length };
      });
      if (working.prepareCommit()) working.accept();
      working.publish();
      for (const size of sizes) this.journal.add(place, size);
    } finally {
      working.rollBack();
    }
  }

  readonly #idle = (): void => {
    this.#idleTimer = undefined;
    this.release();
  };

  /** Lets go of the engine's snapshot that is kept for the next statement. */
  release(): void {
    this.#working.dropSnapshot();
    this.#stored?.release();
    this.#stored = undefined;
  }

  close(): void {
    this.#idleTimer?.cancel();
    this.#idleTimer = undefined;
    this.release();
  }
}
