import { type GetOptions, open, type RootDatabase, type Transaction } from 'lmdb';
import { corrupt, SheafError } from '../../values/error.js';
import { keepBytes } from '../encoding/slab.js';
import type { Durability } from '../engine.js';
import { diskError } from '../temporary-file.js';
import { decodeHead, encodeHead, HEAD_ID, type Head, NO_HEAD } from './head.js';

/** A block's key is its id, big-endian. */
export const KEY_BYTES = 6;

/** lmdb's flags for a synchronous transaction that syncs twice, once, or not at all. */
const FLAGS: Readonly<Record<Durability, number>> = { full: 0x3, normal: 0x40003, off: 0x10003 };

/** What lmdb has and its type declarations lack. */
interface Environment extends RootDatabase<Uint8Array, Buffer> {
  readonly env: { info(): { readonly lastTxnId: number } };
  getBinaryFast(key: Buffer, options?: GetOptions): Buffer | undefined;
}

/** A read transaction. */
export interface Reading {
  readonly transaction: Transaction;
}

/** An LMDB environment as blocks by id, and a head. All use of lmdb is here, and all locking is the caller's. */
export class LmdbFile {
  readonly #database: Environment;
  readonly #key = Buffer.alloc(KEY_BYTES);

  constructor(path: string, readOnly = false) {
    const database = open<Uint8Array, Buffer>({
      path,
      readOnly,
      noSubdir: true,
      encoding: 'binary',
      keyEncoding: 'binary',
      overlappingSync: false,
      maxReaders: 4096,
    });
    if (!hasEnvironment(database)) throw new Error('this version of lmdb does not expose its environment');
    this.#database = database;
  }

  /** It can run ahead of what a new reading sees. */
  get lastTransaction(): number {
    return this.#database.env.info().lastTxnId;
  }

  beginReading(): Reading {
    // Left alone, lmdb goes on showing its last snapshot until a timer fires.
    this.#database.resetReadTxn();
    return { transaction: this.#database.useReadTransaction() };
  }

  endReading({ transaction }: Reading): void {
    transaction.done();
    this.#database.resetReadTxn();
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

  /** `last` is the last transaction as of before the reading. Every transaction writes the head. */
  readHead(last: number, reading?: Reading): Head {
    const bytes = this.read(HEAD_ID, reading);
    const head = bytes === undefined ? NO_HEAD : decodeHead(bytes);
    if (head.transaction < last) throw corrupt('the latest commit is missing');
    return head;
  }

  /** Runs one LMDB transaction, and gives the action its number. */
  write<Result>(durability: Durability, action: (transaction: number) => Result): Result {
    const database = this.#database;
    try {
      return database.transactionSync(() => action(database.getWriteTxnId()), FLAGS[durability]);
    } catch (error) {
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
    const keys = [...this.#database.getKeys({ start: Buffer.from(this.#keyOf(id)) })];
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

function hasEnvironment(database: RootDatabase<Uint8Array, Buffer>): database is Environment {
  return 'env' in database;
}

function lmdbError(cause: unknown, doing: string): SheafError {
  if (cause instanceof Error && /MDB_(CORRUPTED|PAGE_NOTFOUND|INVALID|BAD_|CURSOR_FULL|PROBLEM)/.test(cause.message)) {
    return new SheafError(`database disk image is malformed: ${cause.message}`, 'SQLITE_CORRUPT', { cause });
  }
  return diskError(cause, doing);
}
