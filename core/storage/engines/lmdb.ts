import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type GetOptions, open, type RootDatabase } from 'lmdb';
import { SheafError } from '../../values/error.js';
import { keepBytes } from '../encoding/slab.js';
import type { Durability, EngineCommit, EngineSnapshot, StorageEngine } from '../engine.js';
import { diskError } from '../temporary-file.js';
import { FileLocks } from './file-locks.js';
import { checkHeader } from './lmdb-header.js';

/*
 * A block's key is its id in six bytes, big-endian. Under id 0 lies the head:
 *
 *   double   version
 *   double   the LMDB transaction that wrote it
 *   1 byte   1 if blocks of an unfinished commit may lie beyond the last one in use
 *   the manifest
 */
const HEAD = 0;
const HEAD_BYTES = 17;

interface Head {
  readonly version: number;
  readonly transaction: number;
  readonly isStaging: boolean;
  readonly manifest: Uint8Array | undefined;
}

/** LMDB holds a transaction's pages in memory. A larger commit is staged over several, and only the last one shows. */
const MAX_TRANSACTION_BYTES = 64 * 2 ** 20;

/** lmdb's flags for a synchronous transaction that syncs twice, once, or not at all. */
const FLAGS: Readonly<Record<Durability, number>> = { full: 0x3, normal: 0x40003, off: 0x10003 };

const COMMITS_PER_READER_CHECK = 256;

/** What lmdb has and its type declarations lack. */
interface Environment extends RootDatabase<Uint8Array, Buffer> {
  readonly env: { info(): { readonly lastTxnId: number } };
  getBinaryFast(key: Buffer, options?: GetOptions): Buffer | undefined;
}

/** The one name of a file, which need not exist yet. Its lock files lie beside that, whatever link it was opened by. */
export function canonicalPath(path: string): string {
  try {
    return existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(path)), basename(path));
  } catch (cause) {
    throw new SheafError(`cannot open ${path}: its directory does not exist`, 'SQLITE_CANTOPEN', { cause });
  }
}

/** Keeps a database in a file. A thread must have only one of these for each file: lmdb's handles on one path collide. */
export class LmdbEngine implements StorageEngine {
  readonly path: string;
  readonly #locks: FileLocks;
  readonly #database: Environment;
  readonly #key = Buffer.alloc(6);

  constructor(path: string) {
    this.path = canonicalPath(path);
    let locks: FileLocks | undefined;
    try {
      const existing = statSync(this.path, { throwIfNoEntry: false });
      if (existing?.isFile() === false) throw new Error('it is not a file');
      // With no lock file there is no writer to race, and a foreign file is refused before any is made beside it.
      if (existing !== undefined && !existsSync(`${this.path}-turn`)) checkHeader(this.path);
      locks = new FileLocks(this.path);
      this.#locks = locks;
      this.#database = locks.guarded(() => openEnvironment(this.path));
    } catch (cause) {
      locks?.close();
      if (cause instanceof SheafError) throw cause;
      const detail = cause instanceof Error ? cause.message : String(cause);
      throw new SheafError(`unable to open database file ${path}: ${detail}`, 'SQLITE_CANTOPEN', { cause });
    }
  }

  snapshot(): EngineSnapshot {
    const database = this.#database;
    database.resetReadTxn();
    const transaction = database.useReadTransaction();
    const options = { transaction };
    const read = (id: number): Uint8Array | undefined => {
      try {
        // This is one shared buffer, which the next read overwrites.
        const shared = database.getBinaryFast(this.#keyOf(id), options);
        return shared && keepBytes(shared);
      } catch (error) {
        throw lmdbError(error, 'reading');
      }
    };
    try {
      const before = database.env.info().lastTxnId;
      const head = decodeHead(read(HEAD));
      if (head.transaction === 0 && before > 0 && database.getKeysCount({ transaction, limit: 1 }) > 0) {
        throw new SheafError(`file is not a database: ${this.path}`, 'SQLITE_NOTADB');
      }
      // Asking for the last transaction is cheaper than a new snapshot, but it can run ahead of one.
      const isCurrent = head.transaction === before;
      return {
        version: head.version,
        manifest: head.manifest,
        read,
        isLatest: () => isCurrent && database.env.info().lastTxnId === before,
        release: () => {
          transaction.done();
          database.resetReadTxn();
        },
      };
    } catch (error) {
      transaction.done();
      throw error;
    }
  }

  commit(commit: EngineCommit): void {
    try {
      // A killed reader pins its snapshot, and the file then grows without end.
      if (commit.base % COMMITS_PER_READER_CHECK === 0) this.#database.readerCheck();
      const blocks = commit.blocks[Symbol.iterator]();
      for (let isFirst = true, isDone = false; !isDone; isFirst = false) {
        isDone = this.#locks.guarded(() =>
          this.#database.transactionSync(() => this.#write(commit, blocks, isFirst), FLAGS[commit.durability]),
        );
      }
    } catch (error) {
      throw lmdbError(error, 'committing');
    }
  }

  /** One LMDB transaction of a commit. Returns whether it was the last. */
  #write(commit: EngineCommit, blocks: Iterator<readonly [number, Uint8Array]>, isFirst: boolean): boolean {
    const database = this.#database;
    const head = decodeHead(database.getBinary(this.#keyOf(HEAD)));
    if (head.version !== commit.base) throw new SheafError('database is locked', 'SQLITE_BUSY_SNAPSHOT');
    const transaction = database.getWriteTxnId();
    let hasLeftovers = isFirst && head.isStaging;
    let size = 0;
    for (let next = blocks.next(); !next.done; next = blocks.next()) {
      const [id, bytes] = next.value;
      if (hasLeftovers) this.#removeFrom(id);
      hasLeftovers = false;
      database.putSync(this.#keyOf(id), bytes);
      size += bytes.length;
      if (size < MAX_TRANSACTION_BYTES) continue;
      database.putSync(this.#keyOf(HEAD), encodeHead({ ...head, transaction, isStaging: true }));
      return false;
    }
    for (const id of commit.removed) database.removeSync(this.#keyOf(id));
    const manifest = commit.manifest();
    database.putSync(
      this.#keyOf(HEAD),
      encodeHead({ version: commit.base + 1, transaction, isStaging: hasLeftovers, manifest }),
    );
    return true;
  }

  #removeFrom(id: number): void {
    const keys = [...this.#database.getKeys({ start: Buffer.from(this.#keyOf(id)) })];
    for (const key of keys) this.#database.removeSync(key);
  }

  #keyOf(id: number): Buffer {
    this.#key.writeUIntBE(id, 0, 6);
    return this.#key;
  }

  tryLock(): boolean {
    return this.#locks.tryTakeTurn();
  }

  unlock(): void {
    this.#locks.releaseTurn();
  }

  close(): void {
    // With no asynchronous write under way, lmdb has closed by the time that it returns its promise.
    this.#locks.guarded(() => void this.#database.close());
    this.#locks.close();
  }
}

function openEnvironment(path: string): Environment {
  if (existsSync(path)) checkHeader(path);
  const database = open<Uint8Array, Buffer>({
    path,
    noSubdir: true,
    encoding: 'binary',
    keyEncoding: 'binary',
    overlappingSync: false,
    maxReaders: 4096,
  });
  if (!hasEnvironment(database)) throw new Error('this version of lmdb does not expose its environment');
  database.readerCheck();
  return database;
}

function hasEnvironment(database: RootDatabase<Uint8Array, Buffer>): database is Environment {
  return 'env' in database;
}

function encodeHead({ version, transaction, isStaging, manifest }: Head): Buffer {
  const bytes = Buffer.allocUnsafe(HEAD_BYTES + (manifest?.length ?? 0));
  bytes.writeDoubleLE(version, 0);
  bytes.writeDoubleLE(transaction, 8);
  bytes[16] = isStaging ? 1 : 0;
  if (manifest !== undefined) bytes.set(manifest, HEAD_BYTES);
  return bytes;
}

function decodeHead(bytes: Uint8Array | undefined): Head {
  if (bytes === undefined) return { version: 0, transaction: 0, isStaging: false, manifest: undefined };
  if (bytes.length < HEAD_BYTES) throw new SheafError('file is not a database', 'SQLITE_NOTADB');
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return {
    version: view.getFloat64(0, true),
    transaction: view.getFloat64(8, true),
    isStaging: bytes[16] === 1,
    manifest: bytes.length > HEAD_BYTES ? bytes.subarray(HEAD_BYTES) : undefined,
  };
}

function lmdbError(cause: unknown, doing: string): SheafError {
  if (cause instanceof Error && /MDB_(CORRUPTED|PAGE_NOTFOUND|INVALID|BAD_|CURSOR_FULL)/.test(cause.message)) {
    return new SheafError(`database disk image is malformed: ${cause.message}`, 'SQLITE_CORRUPT', { cause });
  }
  return diskError(cause, doing);
}
