import { closeSync, existsSync, fsyncSync, openSync, statSync, truncateSync } from 'node:fs';
import { SheafError } from '../../values/error.js';
import type { EngineCommit } from '../engine.js';
import { createReaderTable } from './file-locks.js';
import { syncName } from './file-name.js';
import type { Head, LogStatus } from './head.js';
import { decodeLogStatus, encodeHead, encodeLogStatus, HEAD_ID, LOG_STATUS_ID } from './head.js';
import type { Reading } from './lmdb-file.js';
import { isPanic, LmdbFile } from './lmdb-file.js';
import { checkFile, holdsNoCommit } from './lmdb-header.js';
import type { Batch } from './lmdb-write.js';

/** LMDB holds a transaction's pages in memory. A larger commit is staged over several, and only the last one shows. */
export const MAX_TRANSACTION_BYTES = 64 * 2 ** 20;
/** A commit that frees this many blocks is followed by an empty transaction. */
const MANY_BLOCKS = 128;

/** One version of the database's file, which stays readable for as long as anyone holds it. */
export interface Checkpoint {
  readonly head: Head;
  /** Absent in a file of format 1, and in a new one. */
  readonly log: LogStatus | undefined;
  holders: number;
  file: LmdbFile;
  reading: Reading;
}

/** Runs a transaction of LMDB's under the lock that keeps it apart from opening and closing. */
export type Guard = <Result>(action: () => Result) => Result;

/** The database's own file, which holds its last checkpoint. It knows nothing of the entries in the log. */
export class CheckpointFile {
  readonly #path: string;
  readonly #isWritable: boolean;
  readonly #transactionBytes: number;
  readonly #held = new Set<Checkpoint>();
  #openFile: LmdbFile | undefined;
  /** Set after a failed write of LMDB's header, or a failed reopening. It tries to open the file again. */
  #recover: (() => void) | undefined;

  constructor(path: string, isWritable: boolean, transactionBytes: number) {
    this.#path = path;
    this.#isWritable = isWritable;
    this.#transactionBytes = transactionBytes;
  }

  /** Creates the file if need be. The guard is held, and with `isThorough` nobody else has the file open. */
  open({ isThorough }: { readonly isThorough: boolean }): void {
    const path = this.#path;
    if (isThorough && this.#isWritable && existsSync(path) && holdsNoCommit(path)) truncateSync(path);
    const isNew = !statSync(path, { throwIfNoEntry: false })?.size;
    if (!isNew) checkFile(path, { isThorough });
    else if (this.#isWritable) closeSync(openSync(path, 'a'));
    else throw new Error('it is empty, and cannot be written');
    this.#openFile = new LmdbFile(path, this.#isWritable ? 'write' : 'read');
    if (!isNew) return;
    // LMDB does not sync its first headers, and the pages of the first commit must not reach the disk without them.
    syncFile(path);
    syncName(path);
  }

  get #file(): LmdbFile {
    if (this.#openFile === undefined) throw this.#closedError();
    return this.#openFile;
  }

  #closedError(): SheafError {
    return new SheafError(`${this.#path} is closed`, 'SQLITE_IOERR');
  }

  /** The latest checkpoint. The caller releases it. */
  latest(): Checkpoint {
    this.#recover?.();
    const file = this.#file;
    const { reading, head } = file.beginReading();
    try {
      const status = file.read(LOG_STATUS_ID, reading);
      const checkpoint = { head, log: status && decodeLogStatus(status), holders: 1, file, reading };
      this.#held.add(checkpoint);
      return checkpoint;
    } catch (error) {
      file.endReading(reading);
      throw error;
    }
  }

  /** What the latest checkpoint says of itself. */
  describe(): Pick<Checkpoint, 'head' | 'log'> {
    const checkpoint = this.latest();
    this.release(checkpoint);
    return checkpoint;
  }

  read(checkpoint: Checkpoint, id: number): Buffer | undefined {
    if (checkpoint.holders === 0) throw this.#closedError();
    return checkpoint.file.read(id, checkpoint.reading);
  }

  /** Whether LMDB has made no transaction since. It may say no before a reader could see the next. */
  isLatest({ file, head }: Checkpoint): boolean {
    return file === this.#openFile && file.headers.isLatest(head.transaction);
  }

  release(checkpoint: Checkpoint): void {
    if (checkpoint.holders === 0 || --checkpoint.holders > 0) return;
    const { file, reading } = checkpoint;
    this.#held.delete(checkpoint);
    file.endReading(reading);
    if (file !== this.#openFile && ![...this.#held].some((other) => other.file === file)) file.close();
  }

  /** A writer that was killed as its commit reached the disk has not told the readers. LMDB's next transaction does. */
  showLastCommit(guarded: Guard): void {
    if (this.describe().head.transaction === this.#file.headers.latest().transaction) return;
    guarded(() => this.#file.write({ removed: [], blocks: [] }));
  }

  /** Stores the commit as this version. The caller holds the write lock. */
  commit(commit: EngineCommit, version: number, log: LogStatus, guarded: Guard): void {
    let { head } = this.describe();
    let hasLeftovers = head.isStaging;
    let removed: number[] = [];
    let blocks: (readonly [number, Uint8Array])[] = [];
    let size = 0;
    this.#file.forgetDeadReaders();
    for (const block of commit.blocks) {
      if (hasLeftovers) removed = this.#file.idsFrom(block[0]);
      hasLeftovers = false;
      blocks.push(block);
      size += block[1].length;
      if (size < this.#transactionBytes) continue;
      head = this.#write({ removed, blocks }, { ...head, isStaging: true }, guarded);
      removed = [];
      blocks = [];
      size = 0;
    }
    const manifest = commit.manifest();
    blocks.push([LOG_STATUS_ID, encodeLogStatus(log)]);
    head = this.#write(
      { removed: removed.concat(commit.removed), blocks },
      { ...head, version, isStaging: hasLeftovers, manifest },
      guarded,
    );
    if (commit.removed.length >= MANY_BLOCKS) this.#freePages(head, guarded);
  }

  /**
   * LMDB reuses a page only from the second transaction after the one that freed it. Without one between them, large commits
   * would keep three copies of what they rewrite in the file, and not two.
   */
  #freePages(head: Head, guarded: Guard): void {
    try {
      this.#write({ removed: [], blocks: [] }, head, guarded);
    } catch {
      // The commit stands, and the next one will meet whatever is wrong.
    }
  }

  /**
   * Records that the database needs no log. This also leaves both of LMDB's headers on the same data, so that damage to
   * one cannot bring back an earlier commit.
   */
  markComplete(guarded: Guard): void {
    const { head, log } = this.describe();
    if (log === undefined) return;
    this.#write({ removed: [], blocks: [[LOG_STATUS_ID, encodeLogStatus({ ...log, isInUse: false })]] }, head, guarded);
  }

  /** One LMDB transaction, which follows that of `head` and writes the head again. */
  #write({ removed, blocks }: Batch, head: Head, guarded: Guard): Head {
    const next = { ...head, transaction: head.transaction + 1 };
    return guarded(() => {
      try {
        this.#file.write({ removed, blocks: [...blocks, [HEAD_ID, encodeHead(next)]] });
        return next;
      } catch (error) {
        this.#notePanic(guarded);
        throw error;
      }
    });
  }

  #notePanic(guarded: Guard): void {
    try {
      this.describe();
    } catch (error) {
      if (!isPanic(error)) return;
      this.#recover = () => guarded(() => this.#reopenAfterPanic(guarded));
      this.#recover();
    }
  }

  /** A reader of an earlier transaction could not go on in the reopened file, so this waits until there is none. */
  #reopenAfterPanic(guarded: Guard): void {
    const { transaction } = this.#file.headers.latest();
    if ([...this.#held].some(({ head }) => head.transaction !== transaction)) return;
    this.#recover = undefined;
    this.reopen(
      () => true,
      () => {},
      guarded,
    );
  }

  /**
   * Opens the file again after `replace`, which may put another under its name. The checkpoints that `moves` carry on in
   * the new one. Any others keep the old one open. Without such it is closed first, as Windows demands. The guard is held.
   */
  reopen(moves: (checkpoint: Checkpoint) => boolean, replace: (staysOpen: boolean) => void, guarded: Guard): void {
    const old = this.#file;
    const onOld = [...this.#held].filter(({ file }) => file === old);
    const moving = onOld.filter(moves);
    const staysOpen = moving.length < onOld.length;
    if (staysOpen) replace(true);
    for (const { reading } of moving) old.endReading(reading);
    this.#openFile = undefined;
    try {
      if (staysOpen) return;
      old.close();
      replace(false);
    } finally {
      this.#resume(moving, guarded);
    }
  }

  #resume(moving: readonly Checkpoint[], guarded: Guard): void {
    this.#recover = undefined;
    try {
      createReaderTable(this.#path);
      this.open({ isThorough: false });
      for (const checkpoint of moving)
        Object.assign(checkpoint, { file: this.#file, reading: this.#file.beginReading().reading });
    } catch (error) {
      for (const checkpoint of moving) {
        checkpoint.holders = 0;
        this.#held.delete(checkpoint);
      }
      if (this.#openFile === undefined) this.#recover = () => guarded(() => this.#resume([], guarded));
      throw error;
    }
  }

  close(): void {
    this.#recover = undefined;
    for (const checkpoint of this.#held) {
      checkpoint.holders = 1;
      this.release(checkpoint);
    }
    this.#openFile?.close();
    this.#openFile = undefined;
  }
}

function syncFile(path: string): void {
  const descriptor = openSync(path, 'r+');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
