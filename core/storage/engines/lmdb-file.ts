import { closeSync, fsyncSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import type * as lmdb from 'lmdb';
import { corrupt, SheafError } from '../../values/error.js';
import { loadPackage } from '../../values/load-package.js';
import { keepBytes } from '../encoding/bytes.js';
import { diskError } from '../temporary-file.js';
import { checkRoomForMap, mapSizesFor } from './address-space.js';
import { hasCode } from './file-locks.js';
import { decodeHead, HEAD_ID, type Head, KEY_BYTES, LOG_STATUS_ID, NO_HEAD } from './head.js';
import type { BackgroundWriter, Batch } from './lmdb-background-write.js';
import { writeInBackground } from './lmdb-background-write.js';
import { LmdbHeaders } from './lmdb-header.js';

// What lmdb has and its type declarations lack.
interface Environment extends lmdb.RootDatabase<Uint8Array, Buffer> {
  readonly env: {
    info(): { readonly mapSize: number };
    startWriting(instructions: number, onEnd: () => void): void;
  };
  getBinaryFast(key: Buffer, options?: lmdb.GetOptions | Reading): Buffer | undefined;
}

interface ReadTransaction {
  readonly address: number;
  renew(): void;
}

interface Addon {
  readonly Txn: new (environment: Environment['env'], flags: number) => ReadTransaction;
  resetTxn(address: number): void;
  getBufferAddress(bytes: Uint8Array): number;
}

const READ_ONLY = 0x20000;
/** lmdb's flags for a transaction that is committed before the call returns. */
const SYNCHRONOUS: number = 0x3;

export interface Reading {
  readonly transaction: ReadTransaction;
}

/** `unsynced` is for a copy, which is synced once when it is whole. */
export type Access = 'read' | 'write' | 'unsynced';

/**
 * An LMDB environment as blocks by id. All use of lmdb is here, and all locking is the caller's.
 *
 * Most of lmdb's native methods abort the process if they are called in a worker that is being terminated. Reading and
 * writing use only the few plain functions that do not.
 */
export class LmdbFile {
  readonly headers: LmdbHeaders;
  readonly #database: Environment;
  readonly #path: string;
  readonly #access: Access;
  readonly #addon: Addon;
  readonly #idle: Reading[] = [];
  readonly #key = Buffer.alloc(KEY_BYTES);
  #mapSize: number;

  constructor(path: string, access: Access) {
    // It is loaded with the first file, which spares a database in memory the time.
    const library = loadPackage<typeof lmdb>('lmdb', () => require('lmdb'));
    const database = openEnvironment(library, path, access);
    if (!hasEnvironment(database) || !hasAddon(library)) throw new Error('this version of lmdb hides what Sheaf needs');
    this.#path = path;
    this.#access = access;
    this.#addon = library.nativeAddon;
    this.#database = database;
    this.#mapSize = database.env.info().mapSize;
    this.headers = new LmdbHeaders(path);
  }

  /**
   * Starts a read transaction, and reads its head. lmdb's own stay stale until a timer fires, and each keeps memory until
   * the event loop turns. So these are its native ones, used again and again: the first read renews one.
   */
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
      return { transaction: new this.#addon.Txn(this.#database.env, READ_ONLY) };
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
      // This is one shared buffer, which the next read overwrites.
      const shared = this.#database.getBinaryFast(this.#keyOf(id), reading);
      return shared && keepBytes(shared);
    } catch (error) {
      throw lmdbError(error, 'reading');
    }
  }

  /** The ids of the blocks from this one on. */
  idsFrom(id: number): number[] {
    const [start, end] = [id, LOG_STATUS_ID].map((bound) => Buffer.from(this.#keyOf(bound)));
    this.#database.resetReadTxn();
    const ids = [...this.#database.getKeys({ start, end })].map((key) => key.readUIntBE(0, KEY_BYTES));
    this.#database.resetReadTxn();
    return ids;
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
      if (isMainThread) this.#writeInThisThread(batch);
      else this.#writeInBackground(batch);
      // On macOS LMDB's write of its header does not reach the drive, and Node's sync does.
      if (process.platform === 'darwin' && this.#access === 'write') fsyncSync(this.headers.descriptor);
    } catch (error) {
      // LMDB reports a write that was cut short as a fault of the disk, though mostly it has just run out of room.
      if (hasCode(error, String(constants.errno.EIO))) checkRoomToGrow(this.#path);
      throw lmdbError(error, 'writing');
    }
  }

  #writeInThisThread({ removed, blocks }: Batch): void {
    const database = this.#database;
    database.transactionSync(() => {
      for (const id of removed) database.removeSync(this.#keyOf(id));
      for (const [id, bytes] of blocks) database.putSync(this.#keyOf(id), bytes);
    }, SYNCHRONOUS);
  }

  #writeInBackground(batch: Batch): void {
    const { env } = this.#database;
    const writer: BackgroundWriter = {
      startWriting: (instructions, onEnd) => env.startWriting(instructions, onEnd),
      addressOf: this.#addon.getBufferAddress,
    };
    if (writeInBackground(writer, batch)) return;
    throw Object.assign(new Error('LMDB could not commit'), { code: constants.errno.EIO });
  }

  /** lmdb grows its map by itself, and dies if it cannot. */
  #checkMap(bytes: number): void {
    if (bytes <= this.#mapSize) return;
    this.#mapSize = this.#database.env.info().mapSize;
    if (bytes > this.#mapSize) checkRoomForMap(this.#path, bytes);
  }

  /** A killed reader pins its snapshot until this is called, and the file grows meanwhile. */
  forgetDeadReaders(): void {
    this.#database.readerCheck();
  }

  /** With no write of its own under way, lmdb has closed by the time that it returns its promise. */
  close(): void {
    void this.#database.close();
    this.headers.close();
  }

  #keyOf(id: number): Buffer {
    this.#key.writeUIntBE(id, 0, KEY_BYTES);
    return this.#key;
  }
}

function openEnvironment(library: typeof lmdb, path: string, access: Access): lmdb.RootDatabase<Uint8Array, Buffer> {
  const fileBytes = statSync(path).size;
  let failure: unknown;
  for (const mapSize of mapSizesFor(fileBytes)) {
    try {
      return library.open<Uint8Array, Buffer>({
        path,
        mapSize,
        readOnly: access === 'read',
        noSync: access === 'unsynced',
        noSubdir: true,
        encoding: 'binary',
        keyEncoding: 'binary',
        overlappingSync: false,
      });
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
    return cause instanceof Error && /MDB_/.test(cause.message) ? lmdbError(cause, 'reading') : cause;
  const why = `another process with the same process id, ${process.pid}, has it open, which LMDB cannot tell from this one`;
  const advice = 'Containers that share a database must share a PID namespace too, or reach it through sheaf serve';
  return new SheafError(`unable to open database file ${path}: ${why}. ${advice}`, 'SQLITE_CANTOPEN', { cause });
}

/** After a failed write of its header, LMDB refuses everything until the file is opened again. */
export function isPanic(error: unknown): boolean {
  return error instanceof Error && error.message.includes('MDB_PANIC');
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

function hasAddon(module: object): module is { readonly nativeAddon: Addon } {
  return 'nativeAddon' in module;
}

function hasEnvironment(database: lmdb.RootDatabase<Uint8Array, Buffer>): database is Environment {
  return 'env' in database;
}

function lmdbError(cause: unknown, doing: string): SheafError {
  if (cause instanceof Error && /MDB_(CORRUPTED|PAGE_NOTFOUND|INVALID|BAD_|CURSOR_FULL|PROBLEM)/.test(cause.message)) {
    return new SheafError(`database disk image is malformed: ${cause.message}`, 'SQLITE_CORRUPT', { cause });
  }
  return diskError(cause, doing);
}
