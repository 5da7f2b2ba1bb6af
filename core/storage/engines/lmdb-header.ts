import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { corrupt, SheafError } from '../../values/error.js';

// LMDB trusts its two meta pages, and a bad one or a short file kills the process by signal. These are their fields.
const MAGIC = 24;
const PAGE_SIZE = 48;
const LAST_PAGE = 144;
const TRANSACTION = 152;
const META_BYTES = 160;

const LMDB_MAGIC = 0xbeefc0de;
const SQLITE_MAGIC = 'SQLite format 3\0';

/** Refuses a file that is of another kind altogether. */
export function checkMagic(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    checkKind(path, readMeta(descriptor, 0));
  } finally {
    closeSync(descriptor);
  }
}

/** Refuses a file that LMDB could not open safely. */
export function checkFile(path: string, _: { isThorough: boolean }): void {
  const descriptor = openSync(path, 'r');
  try {
    checkMetaPages(path, fstatSync(descriptor).size, (position) => readMeta(descriptor, position));
  } finally {
    closeSync(descriptor);
  }
}

function readMeta(descriptor: number, position: number): Buffer {
  const meta = Buffer.alloc(META_BYTES);
  readSync(descriptor, meta, 0, META_BYTES, position);
  return meta;
}

function checkKind(path: string, first: Buffer): void {
  if (first.toString('latin1', 0, SQLITE_MAGIC.length) === SQLITE_MAGIC) {
    const advice = `copy it into a new database with: sheaf import <database> ${path}`;
    throw new SheafError(`file is not a database of Sheaf's but of SQLite's: ${advice}`, 'SQLITE_NOTADB');
  }
  if (first.readUInt32LE(MAGIC) !== LMDB_MAGIC)
    throw new SheafError(`file is not a database: ${path}`, 'SQLITE_NOTADB');
}

function checkMetaPages(path: string, size: number, read: (position: number) => Buffer): void {
  const first = read(0);
  checkKind(path, first);
  const pageSize = first.readUInt32LE(PAGE_SIZE);
  if (pageSize < 512 || pageSize > 65536 || (pageSize & (pageSize - 1)) !== 0)
    throw corrupt('the page size is impossible');
  const second = read(pageSize);
  if (second.readUInt32LE(MAGIC) !== LMDB_MAGIC || second.readUInt32LE(PAGE_SIZE) !== pageSize) {
    throw corrupt('the second header is missing or damaged');
  }
  const latest = second.readBigUInt64LE(TRANSACTION) > first.readBigUInt64LE(TRANSACTION) ? second : first;
  const needed = (latest.readBigUInt64LE(LAST_PAGE) + 1n) * BigInt(pageSize);
  if (needed > size) throw corrupt(`the file is truncated: it has ${size} bytes of ${needed}`);
}
