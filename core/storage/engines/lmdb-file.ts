import { closeSync, fsyncSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { corrupt, SheafError } from '../../values/error.js';
import { isError } from '../../values/realm.js';
import { diskError } from '../temporary-file.js';
import { checkRoomForMap, mapSizesFor } from './address-space.js';
import { hasCode } from './file-locks.js';
import { decodeHead, HEAD_ID, type Head, KEY_BYTES, LOG_STATUS_ID, NO_HEAD } from './head.js';
import { type Environment, type LmdbAddon, lmdbAddon, type ReadTransaction, type Table } from './lmdb-addon.js';
import { LmdbHeaders } from './lmdb-header.js';
import { ValueBuffer } from './lmdb-value-buffer.js';
import { type Batch, writeInBackground, writeInThisThread } from './lmdb-write.js';

// LMDB's flags and codes.
const NO_SUBDIRECTORY = 0x4000;
const NO_SYNC = 0x10000;
const READ_ONLY = 0x20000;
const NOT_FOUND = -30798;
const ACCESS_FLAGS = { read: READ_ONLY, write: 0, unsynced: NO_SYNC };

// The addon's own. With either code, a value was too long to copy, and its length is at the start of the key buffer.
const BINARY_KEYS = 3;
const TOO_LONG = [-30000, -30001];
const KEY_BUFFER_BYTES = 4096;
/** Where in the key buffer a cursor puts the key that it is on. */
const CURSOR_KEY = 32;

export interface Reading {
  readonly transaction: ReadTransaction;
}

/** `unsynced` is for a copy, which is synced once when it is whole. */
export type Access = 'read' | 'write' | 'unsynced';

/**
 * An LMDB environment as blocks by id. All locking is the caller's.
 *
 * Most of lmdb's native methods abort the process if they are called in a worker that is being terminated. Reading and
 * writing use only the few plain functions that do not.
 */
export class LmdbFile {
  readonly headers: LmdbHeaders;
  readonly #path: string;
  readonly #access: Access;
  readonly #addon = lmdbAddon();
  readonly #values = ValueBuffer.of(this.#addon);
  readonly #key = Buffer.alloc(KEY_BUFFER_BYTES);
  readonly #environment: Environment;
  readonly #table: Table;
  readonly #idle: Reading[] = [];
  #mapSize: number;

  constructor(path: string, access: Access) {
    this.#path = path;
    this.#access = access;
    this.#environment = openEnvironment(this.#addon, path, access, this.#key);
    try {
      this.forgetDeadReaders();
      const reading = this.#newReading();
      this.#table = new this.#addon.Dbi(this.#environment, 0, null, BINARY_KEYS, this.#values.compression);
      this.endReading(reading);
      this.#mapSize = this.#environment.info().mapSize;
      this.headers = new LmdbHeaders(path);
    } catch (error) {
      this.#environment.close();
      throw readerError(error, path);
    }
  }

  /** Starts a read transaction, and reads its head. Transactions are used again and again: the first read renews one. */
  beginReading(): { readonly reading: Reading; readonly head: Head } {
    const { transaction: latest, usedBytes } = this.headers.latest();
    this.#checkMap(usedBytes);
    const reading = this.#idle.pop() ?? this.#newReading();
    try {
      const bytes = this.read(HEAD_ID, reading);
      const head = bytes === undefined ? NO_HEAD : decodeHead(bytes);
      // Every transaction writes the head, and readers are at most one behind the headers.
      if (head.transaction < latest - 1) throw corrupt('the latest commit is missing');
      return { reading, head };
    } catch (error) {
      const cause = renewalError(reading) ?? error;
      this.endReading(reading);
      throw lmdbError(cause, 'reading');
    }
  }

  #newReading(): Reading {
    try {
      return { transaction: new this.#addon.Txn(this.#environment, READ_ONLY) };
    } catch (cause) {
      throw readerError(cause, this.#path);
    }
  }

  endReading(reading: Reading): void {
    this.#addon.resetTxn(reading.transaction.address);
    this.#idle.push(reading);
  }

  read(id: number, reading: Reading): Buffer | undefined {
    try {
      const length = this.#get(id, reading);
      return length === NOT_FOUND ? undefined : this.#values.take(length, () => this.#get(id, reading));
    } catch (error) {
      throw lmdbError(error, 'reading');
    }
  }

  /** Copies a block to the value buffer if it fits, and gives its length or `NOT_FOUND`. */
  #get(id: number, { transaction }: Reading): number {
    this.#key.writeUIntBE(id, 0, KEY_BYTES);
    const result = this.#addon.getByBinary(this.#table.address, KEY_BYTES, 0, transaction.address);
    if (result >= 0 || result === NOT_FOUND) return result;
    return TOO_LONG.includes(result) ? this.#key.readUInt32LE() : this.#addon.lmdbError(result);
  }

  /** The ids of the blocks from this one on. */
  idsFrom(first: number): number[] {
    const addon = this.#addon;
    const { reading } = this.beginReading();
    try {
      const cursor = new addon.Cursor(this.#table, reading.transaction.address);
      const ids: number[] = [];
      this.#key.writeUIntBE(first, 0, KEY_BYTES);
      let result = addon.position(cursor.address, 0, 0, KEY_BYTES, 0);
      for (; result > 0; result = addon.iterate(cursor.address)) ids.push(this.#key.readUIntBE(CURSOR_KEY, KEY_BYTES));
      cursor.close();
      return result < 0 ? addon.lmdbError(result) : ids.filter((id) => id < LOG_STATUS_ID);
    } finally {
      this.endReading(reading);
    }
  }

  /** Makes one LMDB transaction. Unless the file is a copy, it is on disk when this returns. */
  write(batch: Batch): void {
    // A block may waste a page, and LMDB copies its own pages too.
    const growth = batch.blocks.reduce(
      (bytes, [, block]) => bytes + 2 * block.length + 8192,
      8192 * batch.removed.length,
    );
    this.#checkMap(this.headers.latest().usedBytes + growth + 2 ** 19);
    try {
      if (isMainThread) writeInThisThread(this.#addon, this.#environment, batch);
      else this.#writeInBackground(batch);
      // On macOS LMDB's write of its header does not reach the drive, and Node's sync does.
      if (process.platform === 'darwin' && this.#access === 'write') fsyncSync(this.headers.descriptor);
    } catch (error) {
      // LMDB reports a write that was cut short as a fault of the disk, though mostly it has just run out of room.
      if (hasCode(error, String(constants.errno.EIO))) checkRoomToGrow(this.#path);
      throw lmdbError(error, 'writing');
    }
  }

  #writeInBackground(batch: Batch): void {
    if (writeInBackground(this.#addon, this.#environment, batch)) return;
    throw Object.assign(new Error('LMDB could not commit'), { code: constants.errno.EIO });
  }

  /** lmdb grows its map by itself, and dies if it cannot. */
  #checkMap(bytes: number): void {
    if (bytes <= this.#mapSize) return;
    this.#mapSize = this.#environment.info().mapSize;
    if (bytes > this.#mapSize) checkRoomForMap(this.#path, bytes);
  }

  /** A killed reader pins its snapshot until this is called, and the file grows meanwhile. */
  forgetDeadReaders(): void {
    this.#environment.readerCheck();
  }

  close(): void {
    this.#environment.close();
    this.headers.close();
  }
}

function openEnvironment(addon: LmdbAddon, path: string, access: Access, keyBytes: Buffer): Environment {
  const fileBytes = statSync(path).size;
  let failure: unknown;
  for (const mapSize of mapSizesFor(fileBytes)) {
    try {
      const environment = new addon.Env();
      environment.open({ path, mapSize, keyBytes }, NO_SUBDIRECTORY | ACCESS_FLAGS[access], 0);
      return environment;
    } catch (error) {
      if (!hasCode(error, String(constants.errno.ENOMEM))) throw readerError(error, path);
      failure = error;
    }
  }
  checkRoomForMap(path, fileBytes);
  throw failure;
}

/** A read that could not renew its transaction only says that its argument is invalid. */
function renewalError({ transaction }: Reading): unknown {
  try {
    transaction.renew();
    return undefined;
  } catch (error) {
    return error;
  }
}

/** A reader locks the byte of LMDB's lock file that has the number of its process. */
function readerError(cause: unknown, path: string): unknown {
  if (!hasCode(cause, String(constants.errno.EAGAIN)))
    return isError(cause) && /MDB_/.test(cause.message) ? lmdbError(cause, 'reading') : cause;
  const why = `another process with the same process id, ${process.pid}, has it open, which LMDB cannot tell from this one`;
  const advice = 'Containers that share a database must share a PID namespace too, or reach it through sheaf serve';
  return new SheafError(`unable to open database file ${path}: ${why}. ${advice}`, 'SQLITE_CANTOPEN', { cause });
}

/** After a failed write of its header, LMDB refuses everything until the file is opened again. */
export function isPanic(error: unknown): boolean {
  return isError(error) && error.message.includes('MDB_PANIC');
}

/** Tries, in a file beside it, what writing past the end of the database would do. */
function checkRoomToGrow(path: string): void {
  const trial = `${path}-room`;
  try {
    const descriptor = openSync(trial, 'wx');
    try {
      rmSync(trial);
      const { size } = statSync(path);
      for (let page = 0; page < 64; page++) writeSync(descriptor, Buffer.alloc(4096), 0, 4096, size + 4096 * page);
    } finally {
      closeSync(descriptor);
    }
  } catch (cause) {
    const error = diskError(cause, 'writing');
    if (error.code === 'SQLITE_FULL') throw error;
  }
}

function lmdbError(cause: unknown, doing: string): SheafError {
  if (isError(cause) && /MDB_(CORRUPTED|PAGE_NOTFOUND|INVALID|BAD_|CURSOR_FULL|PROBLEM)/.test(cause.message)) {
    return new SheafError(`database disk image is malformed: ${cause.message}`, 'SQLITE_CORRUPT', { cause });
  }
  return diskError(cause, doing);
}
