import { randomInt } from 'node:crypto';
import { closeSync, fdatasyncSync, fstatSync, fsyncSync, openSync, readSync, rmSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { createLike, hasCode, identify, identityOf } from '../engines/file-locks.js';
import { syncName } from '../engines/file-name.js';
import { Lock } from '../engines/lock.js';
import { writeFully } from '../temporary-file.js';

/*
 * The bytes of `<path>-log`. It starts with a header that is written once:
 *
 *   8 bytes   "SheafLog"
 *   double    the log's id, a random number that the database's file holds too
 *   4 bytes   checksum of the above
 *
 * Records follow from byte 512, one for each entry of the journal. After a checkpoint they start there again, over the old ones.
 *
 *   4 bytes   checksum of the rest of the record, seeded with the log's id
 *   4 bytes   length of the entry
 *   double    the version of the checkpoint that the entry builds on
 *   4 bytes   checksum of the record before it, or zero for the first
 *   4 bytes   how much of the log was known to be on disk when this was written
 *   the entry
 *
 * So a record of another log fails its checksum, one from before the last checkpoint has another version, and one that
 * outlived the record before it breaks the chain.
 */
const MAGIC = Buffer.from('SheafLog');
const HEADER = { id: 8, checksum: 16, bytes: 20 } as const;
export const FIRST_RECORD = 512;
const RECORD = { length: 4, checkpoint: 8, previous: 16, synced: 20, entry: 24 } as const;

/** The file grows ahead of its records, by doubling, so that a sync seldom has to record a new size. Its size is a multiple of the least step. */
const LEAST_GROWTH = 2 ** 16;
const MOST_GROWTH = 2 ** 20;

/** The place just after some records. */
export interface LogPosition {
  /** The version of the checkpoint that they build on. */
  readonly checkpoint: number;
  readonly end: number;
  /** The last one's checksum. */
  readonly checksum: number;
}

export interface LogRecord extends LogPosition {
  readonly previous: number;
  readonly synced: number;
  readonly entry: Buffer;
}

export function startOfLog(checkpoint: number): LogPosition {
  return { checkpoint, end: FIRST_RECORD, checksum: 0 };
}

/** An open log file. It knows records, and nothing of who may write or read them. */
export class LogFile {
  /** Absent if the header is not a log's. */
  readonly id: number | undefined;
  readonly #descriptor: number;
  readonly #identity: string;
  readonly #seed: number;
  /** As last seen. Another process may have made the file longer. */
  #size = 0;

  private constructor(
    readonly path: string,
    descriptor: number,
  ) {
    this.#descriptor = descriptor;
    try {
      this.#identity = identify(fstatSync(descriptor, { bigint: true }));
      const header = this.read(0, HEADER.bytes);
      const isWhole = header.length === HEADER.bytes && header.subarray(0, MAGIC.length).equals(MAGIC);
      const isSound = isWhole && crc32(header.subarray(0, HEADER.checksum)) === header.readUInt32LE(HEADER.checksum);
      this.id = isSound ? header.readDoubleLE(HEADER.id) : undefined;
      this.#seed = isSound ? crc32(header.subarray(0, HEADER.checksum)) : 0;
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  /** Gives `undefined` if there is no such file. */
  static open(path: string, isWritable: boolean): LogFile | undefined {
    try {
      return new LogFile(path, openSync(path, isWritable ? 'r+' : 'r'));
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return undefined;
      throw error;
    }
  }

  /** Makes an empty log with a new id, in place of any that is there. It is on disk, name and all, when this returns. */
  static create(path: string, model: string): LogFile {
    const bytes = Buffer.alloc(LEAST_GROWTH);
    MAGIC.copy(bytes);
    bytes.writeDoubleLE(randomInt(1, 2 ** 48), HEADER.id);
    bytes.writeUInt32LE(crc32(bytes.subarray(0, HEADER.checksum)), HEADER.checksum);
    rmSync(path, { force: true });
    const descriptor = createLike(path, model);
    if (descriptor === undefined) throw new Error(`${path} is in the way`);
    try {
      writeFully(descriptor, bytes, 0);
      fsyncSync(descriptor);
      syncName(path);
    } catch (error) {
      closeSync(descriptor);
      rmSync(path, { force: true });
      throw error;
    }
    return new LogFile(path, descriptor);
  }

  /** False once the file has been deleted, moved or replaced. */
  get isInPlace(): boolean {
    return identityOf(this.path) === this.#identity;
  }

  /** Whoever uses the log holds a shared lock on it, which still shows when the database's lock files have been deleted. */
  lock(): Lock {
    return Lock.onByte(this.#descriptor, 2 ** 40);
  }

  /** Writes a record after `position`. It is not synced. */
  append(position: LogPosition, synced: number, entry: Buffer): LogRecord {
    const { checkpoint, end: start, checksum: previous } = position;
    const bytes = Buffer.allocUnsafe(RECORD.entry + entry.length);
    bytes.writeUInt32LE(entry.length, RECORD.length);
    bytes.writeDoubleLE(checkpoint, RECORD.checkpoint);
    bytes.writeUInt32LE(previous, RECORD.previous);
    bytes.writeUInt32LE(synced, RECORD.synced);
    bytes.set(entry, RECORD.entry);
    const checksum = crc32(bytes.subarray(RECORD.length), this.#seed);
    bytes.writeUInt32LE(checksum);
    const end = start + bytes.length;
    if (end + RECORD.entry > this.#size) this.#growBeyond(end);
    writeFully(this.#descriptor, bytes, start);
    return { checkpoint, end, checksum, previous, synced, entry: bytes.subarray(RECORD.entry) };
  }

  #growBeyond(end: number): void {
    this.#size = fstatSync(this.#descriptor).size;
    if (end + RECORD.entry <= this.#size) return;
    const growth = Math.min(MOST_GROWTH, Math.max(LEAST_GROWTH, this.#size));
    const size = LEAST_GROWTH * Math.ceil((end + growth - LEAST_GROWTH + RECORD.entry) / LEAST_GROWTH);
    writeFully(this.#descriptor, Buffer.alloc(size - this.#size), this.#size);
    // With the size on disk first, not even a power cut leaves a record that reaches the end of the file.
    this.sync();
    this.#size = size;
  }

  /** Whether the file ends inside the record that follows `position`, as only a truncated one does. */
  isCutAfter({ checkpoint, end, checksum }: LogPosition): boolean {
    const { size } = fstatSync(this.#descriptor);
    if (size % LEAST_GROWTH === 0) return false;
    const header = this.read(end, end + RECORD.entry);
    if (header.length < RECORD.entry) return true;
    const isNext =
      header.readDoubleLE(RECORD.checkpoint) === checkpoint && header.readUInt32LE(RECORD.previous) === checksum;
    return isNext && end + RECORD.entry + header.readUInt32LE(RECORD.length) > size;
  }

  /** Makes the record after `position` unreadable, as far as the disk still allows. */
  retract({ end }: LogPosition): void {
    try {
      writeFully(this.#descriptor, Buffer.alloc(RECORD.entry), end);
      this.sync();
    } catch {
      // The caller reports the failure that led here.
    }
  }

  sync(): void {
    fdatasyncSync(this.#descriptor);
  }

  /** The bytes from `start` up to `end`, or up to the end of the file. */
  read(start: number, end = fstatSync(this.#descriptor).size): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, end - start));
    let length = 0;
    for (let count = -1; count !== 0 && length < bytes.length; length += count) {
      count = readSync(this.#descriptor, bytes, length, bytes.length - length, start + length);
    }
    return bytes.subarray(0, length);
  }

  /** The record at `offset` of the file, if there is a whole one. `bytes` are those of the file from `origin` on. */
  recordAt(bytes: Buffer, origin: number, offset: number): LogRecord | undefined {
    const start = offset - origin;
    if (start < 0 || start + RECORD.entry > bytes.length) return undefined;
    const length = bytes.readUInt32LE(start + RECORD.length);
    const end = start + RECORD.entry + length;
    const checksum = bytes.readUInt32LE(start);
    if (length === 0 || end > bytes.length) return undefined;
    if (checksum !== crc32(bytes.subarray(start + RECORD.length, end), this.#seed)) return undefined;
    return {
      checkpoint: bytes.readDoubleLE(start + RECORD.checkpoint),
      end: origin + end,
      checksum,
      previous: bytes.readUInt32LE(start + RECORD.previous),
      synced: bytes.readUInt32LE(start + RECORD.synced),
      entry: bytes.subarray(start + RECORD.entry, end),
    };
  }

  /** The unbroken chain of records that follows `position`. `bytes` are those of the file from there on. */
  chainAfter(position: LogPosition, bytes: Buffer): LogRecord[] {
    const records: LogRecord[] = [];
    for (let last = position; ; ) {
      const record = this.recordAt(bytes, position.end, last.end);
      if (record?.checkpoint !== last.checkpoint || record.previous !== last.checksum) return records;
      records.push(record);
      last = record;
    }
  }

  hasRecordAfter(position: LogPosition): boolean {
    const header = this.read(position.end, position.end + RECORD.entry);
    const isNext = header.length === RECORD.entry && header.readDoubleLE(RECORD.checkpoint) === position.checkpoint;
    return isNext && this.chainAfter(position, this.read(position.end)).length > 0;
  }

  /** Every whole record on the same checkpoint that lies beyond `position`, chained or not. */
  strays({ checkpoint, end }: LogPosition, bytes: Buffer, origin: number): LogRecord[] {
    const version = Buffer.alloc(8);
    version.writeDoubleLE(checkpoint);
    const records: LogRecord[] = [];
    for (
      let at = bytes.indexOf(version, end - origin + RECORD.checkpoint);
      at >= 0;
      at = bytes.indexOf(version, at + 1)
    ) {
      const record = this.recordAt(bytes, origin, origin + at - RECORD.checkpoint);
      if (record !== undefined) records.push(record);
    }
    return records;
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
