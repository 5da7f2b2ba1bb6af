import { closeSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import * as lmdb from 'lmdb';
import { corrupt, SheafError } from '../../values/error.js';
import { keepBytes } from '../encoding/bytes.js';
import type { Durability } from '../engine.js';
import { diskError } from '../temporary-file.js';
import { decodeHead, encodeHead, HEAD_ID, type Head, KEY_BYTES, NO_HEAD } from './head.js';

/** lmdb's flags for a synchronous transaction that syncs twice, once, or not at all. */
const FLAGS: Readonly<Record<Durability, number>> = { full: 0x3, normal: 0x40003, off: 0x10003 };

// What lmdb has and its type declarations lack.
interface Environment extends lmdb.RootDatabase<Uint8Array, Buffer> {
  readonly env: { info(): { readonly lastTxnId: number } };
  getBinaryFast(key: Buffer, options?: lmdb.GetOptions | Reading): Buffer | undefined;
}

interface ReadTransaction {
  readonly address: number;
  renew(): void;
}

interface Addon {
  readonly Txn: new (environment: Environment['env'], flags: number) => ReadTransaction;
  resetTxn(address: number): void;
}

const READ_ONLY = 0x20000;

export interface Reading {
  readonly transaction: ReadTransaction;
}

/** An LMDB environment as blocks by id, and a head. All use of lmdb is here, and all locking is the caller's. */
export class LmdbFile {
  readonly #database: Environment;
  readonly #path: string;
  readonly #addon: Addon;
  readonly #idle: Reading[] = [];
  readonly #key = Buffer.alloc(KEY_BYTES);

  constructor(path: string, readOnly = false) {
    const database = lmdb.open<Uint8Array, Buffer>({
      path,
      readOnly,
      noSubdir: true,
      encoding: 'binary',
      keyEncoding: 'binary',
      overlappingSync: false,
    });
    if (!hasEnvironment(database) || !hasAddon(lmdb)) throw new Error('this version of lmdb hides what Sheaf needs');
    this.#path = path;
    this.#addon = lmdb.nativeAddon;
    this.#database = database;
  }

  /** It can run ahead of what a new reading sees. */
  get lastTransaction(): number {
    return this.#database.env.info().lastTxnId;
  }

  /**
   * lmdb's own read transactions stay stale until a timer fires, and each keeps memory until the event loop turns, which
   * a loop of commits would run out of. So these are its native ones, used again and again.
   */
  beginReading(): Reading {
    try {
      const idle = this.#idle.pop();
      idle?.transaction.renew();
      return idle ?? { transaction: new this.#addon.Txn(this.#database.env, READ_ONLY) };
    } catch (error) {
      throw lmdbError(error, 'reading');
    }
  }

  endReading(reading: Reading): void {
    this.#addon.resetTxn(reading.transaction.address);
    this.#idle.push(reading);
  }

  /** Within `write`, it reads what is being written. */
  read(id: number, reading?: Reading): Buffer | undefined {
    try {
      // This is one shared buffer, which the next read overwrites.
      const shared = this.#database.getBinaryFast(this.#keyOf(id), reading);
      return shared && keepBytes(shared);
    } catch (error) {
      throw lmdbError(error, 'reading');
    }
  }

  /** Every transaction writes the head, so one from before the transaction `least` means damage. */
  readHead(least: number, reading?: Reading): Head {
    const bytes = this.read(HEAD_ID, reading);
    const head = bytes === undefined ? NO_HEAD : decodeHead(bytes);
    if (head.transaction < least) throw corrupt('the latest commit is missing');
    return head;
  }

  /** Runs one LMDB transaction, and gives the action its number. */
  write<Result>(durability: Durability, action: (transaction: number) => Result): Result {
    const database = this.#database;
    try {
      return database.transactionSync(() => action(database.getWriteTxnId()), FLAGS[durability]);
    } catch (error) {
      // LMDB reports a write that was cut short as a fault of the disk, though mostly it has just run out of room.
      const isCutShort = error instanceof Error && 'code' in error && error.code === constants.errno.EIO;
      if (isCutShort) checkRoomToGrow(this.#path);
      throw lmdbError(error, 'writing');
    }
  }

  put(id: number, bytes: Uint8Array): void {
    this.#database.putSync(this.#keyOf(id), bytes);
  }

  putHead(head: Head): void {
    this.put(HEAD_ID, encodeHead(head));
  }

  remove(id: number): void {
    this.#database.removeSync(this.#keyOf(id));
  }

  removeFrom(id: number): void {
    const [start, end] = [id, HEAD_ID].map((bound) => Buffer.from(this.#keyOf(bound)));
    const keys = [...this.#database.getKeys({ start, end })];
    for (const key of keys) this.#database.removeSync(key);
  }

  /** A killed reader pins its snapshot until this is called, and the file grows meanwhile. */
  forgetDeadReaders(): void {
    this.#database.readerCheck();
  }

  /** With no asynchronous write under way, lmdb has closed by the time that it returns its promise. */
  close(): void {
    void this.#database.close();
  }

  #keyOf(id: number): Buffer {
    this.#key.writeUIntBE(id, 0, KEY_BYTES);
    return this.#key;
  }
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
