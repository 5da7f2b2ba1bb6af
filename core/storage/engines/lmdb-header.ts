import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { corrupt, SheafError } from '../../values/error.js';
import { decodeHead } from './head.js';
import { PAGE_FLAGS, PageWalk, type ReadBytes, readNumber, type TreeRoot } from './lmdb-pages.js';

/*
 * LMDB trusts its two meta pages, which are the first of the file and are written in turn. Damage to one can kill the
 * process, or quietly bring back the commit before the last. These are their fields.
 */
const MAGIC = 24;
const DATA_VERSION = 28;
const MAP_SIZE = 40;
/** Each tree has 48 bytes. The first starts with the page size, and shares its flags with the environment. */
const FREE_TREE = 48;
const MAIN_TREE = 96;
const TREE = { flags: 4, depth: 6, root: 40 } as const;
const LAST_PAGE = 144;
const TRANSACTION = 152;
const META_BYTES = 160;

const LMDB_MAGIC = 0xbeefc0de;
const SQLITE_MAGIC = 'SQLite format 3\0';
const IS_META = 0x08;
/** Integer keys, and a file that is not in a folder of its own. */
const FREE_TREE_FLAGS = 0x4008;
/** LMDB looks for this flag in the first meta page, even when that is the earlier one. */
const IS_ENCRYPTED = 0x2000;

/** LMDB gives a new file the system's page size. On a system with another, `holdsNoCommit` says no. */
const SYSTEM_PAGE_BYTES = process.platform === 'darwin' && process.arch === 'arm64' ? 16_384 : 4096;

const SECTOR_BYTES = 512;

/** Enough for a database of a few gigabytes, whose blocks lie on other pages. Opening a larger one checks only so many. */
const MAX_CHECKED_PAGES = 4096;

interface Meta {
  readonly transaction: number;
  readonly lastPage: number;
  readonly mapSize: number;
  readonly hasOurFlags: boolean;
  readonly free: TreeRoot;
  readonly main: TreeRoot;
}

/** Refuses a file that is of another kind altogether. */
export function checkMagic(path: string): void {
  withFile(path, (read) => checkKind(path, read(0, META_BYTES)));
}

/**
 * Whether the file holds no more than part of LMDB's first write, which is two headers with no transaction. A power cut or
 * a full disk can leave that. It has never held a commit, which would have taken a third page.
 */
export function holdsNoCommit(path: string): boolean {
  return withFile(path, (read, size) => {
    // A write is cut short between sectors. Anywhere else, the file may have lost the field that counts its commits.
    if (size > 2 * SYSTEM_PAGE_BYTES || size % SECTOR_BYTES !== 0) return false;
    return [0, SYSTEM_PAGE_BYTES].every((start) => {
      const page = read(start, SYSTEM_PAGE_BYTES);
      const isFirstHeader = page.readUInt32LE(MAGIC) === LMDB_MAGIC && readNumber(page, TRANSACTION) === 0;
      return page.subarray(isFirstHeader ? META_BYTES : 0).every((byte) => byte === 0);
    });
  });
}

/** Refuses a file that LMDB could not open safely. No commit may be under way. */
export function checkFile(path: string, { isThorough }: { readonly isThorough: boolean }): void {
  withFile(path, (read, size) => {
    const first = read(0, META_BYTES);
    checkKind(path, first);
    const pageSize = first.readUInt32LE(FREE_TREE);
    if (pageSize < 512 || pageSize > 65536 || (pageSize & (pageSize - 1)) !== 0) {
      throw corrupt('the page size is impossible');
    }
    if (size < 2 * pageSize) throw corrupt('the file is truncated');
    const [even, odd] = [decodeMeta(first, pageSize), decodeMeta(read(pageSize, META_BYTES), pageSize)];
    const [latest, earlier] = odd.transaction > even.transaction ? [odd, even] : [even, odd];
    const walk = (meta: Meta): PageWalk => new PageWalk(read, { ...meta, pageSize, fileSize: size });

    const head = walk(latest).headOf(latest.main);
    if (head === undefined && (latest.main.depth > 0 || latest.transaction > 0)) {
      throw new SheafError(`file is not a database of Sheaf's, though it is one of LMDB's: ${path}`, 'SQLITE_NOTADB');
    }
    // What the earlier header points to says nothing: a commit that never got its own header may have written there.
    const isInTurn = latest.transaction % 2 === (latest === odd ? 1 : 0);
    const isInStep = earlier.transaction === Math.max(0, latest.transaction - 1);
    const written = head === undefined ? 0 : decodeHead(head).transaction;
    if (!isInTurn || !isInStep || written !== latest.transaction) {
      throw corrupt('its headers disagree on which commit is the latest');
    }
    const usedSize = (latest.lastPage + 1) * pageSize;
    const seemsEncrypted = (first.readUInt16LE(FREE_TREE + TREE.flags) & IS_ENCRYPTED) !== 0;
    if (!latest.hasOurFlags || seemsEncrypted || usedSize > latest.mapSize) throw corrupt('a header is damaged');
    // A healthy file is short if its last pages were freed before they were ever written.
    if (usedSize > size) walk(latest).check(latest.main, latest.free, Infinity);
    else if (isThorough) walk(latest).check(latest.main, latest.free, MAX_CHECKED_PAGES);
  });
}

/** Reads what changes in the headers of an open file, without calling lmdb. */
export class LmdbHeaders {
  readonly descriptor: number;
  readonly #pageSize: number;
  readonly #bytes = Buffer.alloc(META_BYTES);

  constructor(path: string) {
    this.descriptor = openSync(path, 'r');
    this.#pageSize = this.#read(0).readUInt32LE(FREE_TREE);
  }

  #read(page: number): Buffer {
    readSync(this.descriptor, this.#bytes, 0, META_BYTES, page === 0 ? 0 : this.#pageSize);
    return this.#bytes;
  }

  /** The last transaction to have written its header, and the size of the pages in use. It can run ahead of what readers see. */
  latest(): { readonly transaction: number; readonly usedBytes: number } {
    const [even, odd] = [0, 1].map((page) => {
      const bytes = this.#read(page);
      return {
        transaction: readNumber(bytes, TRANSACTION),
        usedBytes: (readNumber(bytes, LAST_PAGE) + 1) * this.#pageSize,
      };
    });
    return odd.transaction > even.transaction ? odd : even;
  }

  /** Whether no transaction has followed this one. The next would have written the other header. */
  isLatest(transaction: number): boolean {
    return readNumber(this.#read((transaction + 1) % 2), TRANSACTION) <= transaction;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

function withFile<Result>(path: string, use: (read: ReadBytes, size: number) => Result): Result {
  const descriptor = openSync(path, 'r');
  const read: ReadBytes = (position, length) => {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.fill(0, readSync(descriptor, bytes, 0, length, position));
  };
  try {
    return use(read, fstatSync(descriptor).size);
  } finally {
    closeSync(descriptor);
  }
}

function checkKind(path: string, first: Buffer): void {
  if (first.toString('latin1', 0, SQLITE_MAGIC.length) === SQLITE_MAGIC) {
    const advice = `copy it into a new database with: sheaf import <database> ${path}`;
    throw new SheafError(`file is not a database of Sheaf's but of SQLite's: ${advice}`, 'SQLITE_NOTADB');
  }
  if (first.readUInt32LE(MAGIC) !== LMDB_MAGIC) {
    throw new SheafError(`file is not a database: ${path}`, 'SQLITE_NOTADB');
  }
}

function decodeMeta(bytes: Buffer, pageSize: number): Meta {
  const isMeta = bytes.readUInt16LE(PAGE_FLAGS) === IS_META && bytes.readUInt32LE(MAGIC) === LMDB_MAGIC;
  const isOurLayout = bytes.readUInt16LE(DATA_VERSION) === 2 && bytes.readUInt32LE(FREE_TREE) === pageSize;
  const mapSize = readNumber(bytes, MAP_SIZE);
  if (!isMeta || !isOurLayout || mapSize > 2 ** 45) throw corrupt('a header is damaged');
  const flags = (tree: number): number => bytes.readUInt16LE(tree + TREE.flags);
  const root = (tree: number): TreeRoot => ({
    depth: bytes.readUInt16LE(tree + TREE.depth),
    page: Number(bytes.readBigInt64LE(tree + TREE.root)),
  });
  return {
    transaction: readNumber(bytes, TRANSACTION),
    lastPage: readNumber(bytes, LAST_PAGE),
    mapSize,
    hasOurFlags: flags(FREE_TREE) === FREE_TREE_FLAGS && flags(MAIN_TREE) === 0,
    free: root(FREE_TREE),
    main: root(MAIN_TREE),
  };
}
