import { renameSync, rmSync } from 'node:fs';
import type { Durability } from '../engine.js';
import { lockFilesDeleted } from '../engines/file-locks.js';
import type { LogStatus } from '../engines/head.js';
import { NO_LOG } from '../engines/head.js';
import type { LogPosition } from './log-file.js';
import { LogFile, startOfLog } from './log-file.js';
import { inspectLog } from './recovery.js';
import type { TailState } from './tail.js';
import { emptyTail, type Tail } from './tail.js';

/*
 * The write-ahead log, as one thread shares it with all others that have the database open.
 *
 * A small commit is one record, written and synced, and then announced in the tail:
 *
 *   writer   append record 3 ─ sync ─ tail: 3 entries
 *   reader                                 read the tail ─ read record 3 ─ replay it
 *
 * A checkpoint is a transaction of LMDB's, between two changes of the tail. It is on disk before the log is used again.
 *
 *   writer   tail: checkpointing ─ LMDB commits version 10 ─ tail: 0 entries on version 10
 *
 * The database's file says whether it has a log, and which. So a log that is missing, or another database's, is noticed.
 */

/** The entries of the log that this thread has read or written. */
interface KnownEntries {
  readonly entries: Buffer[];
  last: LogPosition;
}

export class WriteAheadLog {
  readonly #database: string;
  readonly #isWritable: boolean;
  #file: LogFile | undefined;
  #known: KnownEntries = { entries: [], last: startOfLog(-1) };

  constructor(database: string, isWritable: boolean) {
    this.#database = database;
    this.#isWritable = isWritable;
  }

  get path(): string {
    return `${this.#database}-log`;
  }

  isOpen(id: number): boolean {
    return this.#file?.id === id;
  }

  /** Whether the log with this id is open, and still under its name. */
  isInPlace(id: number): boolean {
    return this.#file?.id === id && this.#file.isInPlace;
  }

  /** Whether a record follows the known ones. It is for a reader that cannot see the tail. */
  hasGrown(): boolean {
    return this.#file?.hasRecordAfter(this.#known.last) ?? false;
  }

  /**
   * Reads what a crash has left, for the first to open the database, and gives the tail that follows from it.
   * `takesLock` is false for one who only looks on, and shares nothing with other users.
   */
  recover(checkpoint: number, status: LogStatus, takesLock: boolean): { tail: TailState; problem?: string } {
    const file = LogFile.open(this.path, this.#isWritable);
    this.#file = file;
    const isOurs = status.isInUse && file?.id === status.id;
    if (takesLock && file !== undefined && !this.#claim(file, isOurs, checkpoint)) this.close();

    const { records, problem, lost } = inspectLog(this.path, this.#file, checkpoint, status);
    if (lost) {
      const loss = `${lost} later ${lost === 1 ? 'commit' : 'commits'} that had not been synced`;
      process.emitWarning(`${this.path} has a gap, as a power cut leaves: dropped ${loss}`, { code: 'SHEAF_LOG_GAP' });
    }
    // A writer may have died between its write and its sync.
    if (records.length > 0 && this.#isWritable) this.#file?.sync();
    if (!isOurs && this.#file !== undefined) {
      this.close();
      if (problem === undefined && this.#isWritable) rmSync(this.path, { force: true });
    }
    const last = records.at(-1) ?? startOfLog(checkpoint);
    this.#known = { entries: records.map(({ entry }) => entry), last };
    // Records beyond the chain could join it again if the log were continued, so the next commit is a checkpoint.
    const { end, checksum } = last;
    return {
      tail: { ...emptyTail(checkpoint, false), end, checksum, count: records.length, isAsFound: true },
      problem,
    };
  }

  /** Deals with a log that somebody else still uses, or whose database is gone. Says whether it is still under its name. */
  #claim(file: LogFile, isOurs: boolean, checkpoint: number): boolean {
    const lock = file.lock();
    const isUnused = !this.#isWritable || lock.tryTake();
    lock.release();
    if (!isUnused && isOurs) throw lockFilesDeleted(this.#database);
    if (!isUnused) {
      // The database was replaced or deleted while it was open. Those who have it open checkpoint into it as they close.
      rmSync(this.path, { force: true });
      return false;
    }
    if (checkpoint === 0 && this.#isWritable && file.id !== undefined) return this.#setAside(file);
    lock.take({ shared: true });
    return true;
  }

  /** A new database finds the log of one that was deleted, or moved without it. That one may yet need it. */
  #setAside(file: LogFile): boolean {
    if (inspectLog(this.path, file, 0, NO_LOG).problem === undefined) return true;
    const name = `${this.path}-orphan-${file.id?.toString(16)}`;
    renameSync(this.path, name);
    process.emitWarning(`${this.path} was left by a database that is gone, and is now ${name}`, {
      code: 'SHEAF_ORPHAN_LOG',
    });
    return false;
  }

  /** Opens the log with this id, which another has started. Says whether it could. */
  attach(id: number): boolean {
    if (this.#file?.id === id) return true;
    const file = LogFile.open(this.path, this.#isWritable);
    if (file?.id === id) this.#use(file);
    else file?.close();
    return file?.id === id;
  }

  /** Starts a new log, and gives its id. */
  create(): number {
    const file = LogFile.create(this.path, this.#database);
    this.#use(file);
    return file.id ?? 0;
  }

  #use(file: LogFile): void {
    this.close();
    this.#file = file;
    file.lock().take({ shared: true });
  }

  /** At least the entries that the tail counts. It gives `undefined` if they are not there, as after a checkpoint since. */
  entriesUpTo(tail: TailState): readonly Buffer[] | undefined {
    const known = this.#knownOn(tail.checkpoint);
    if (known.entries.length >= tail.count) return known.entries;
    const records = this.#file?.chainAfter(known.last, this.#file.read(known.last.end, tail.end)) ?? [];
    const last = records.at(-1);
    if (last?.end !== tail.end || last.checksum !== tail.checksum) return undefined;
    for (const { entry } of records) known.entries.push(entry);
    known.last = last;
    return known.entries;
  }

  #knownOn(checkpoint: number): KnownEntries {
    if (this.#known.last.checkpoint !== checkpoint) this.#known = { entries: [], last: startOfLog(checkpoint) };
    return this.#known;
  }

  /** Commits an entry. The caller holds the write lock, and has read the entries before it. */
  append(tail: Tail, entry: Buffer, durability: Durability): void {
    const before = tail.state;
    const file = this.#file;
    const known = this.#knownOn(before.checkpoint);
    if (file === undefined || known.entries.length !== before.count) throw new Error('the log has not been read');
    try {
      const record = file.append(before, before.synced, entry);
      if (durability === 'full') file.sync();
      const { checkpoint, end, checksum } = record;
      const synced = durability === 'full' ? end : before.synced;
      tail.write({
        checkpoint,
        end,
        checksum,
        count: before.count + 1,
        synced,
        isCheckpointing: false,
        isReady: true,
        isAsFound: false,
      });
      known.entries.push(record.entry);
      known.last = record;
    } catch (error) {
      // After a failed sync the system may have dropped earlier writes too, so nothing more is built on this log.
      file.retract(before);
      tail.write({ ...before, isReady: false });
      throw error;
    }
  }

  /** The database's file no longer needs it. */
  remove(): void {
    const isInPlace = this.#file?.isInPlace;
    this.close();
    if (isInPlace) rmSync(this.path, { force: true });
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }
}
