import { corrupt } from '../../values/error.js';
import { CHECKSUM_BYTES, seal, verify } from '../encoding/checksum.js';

/** A block's key is its id, big-endian. */
export const KEY_BYTES = 6;

/*
 * The entry of a database file that says which version the file holds. Its key is the greatest, so that a small
 * commit finds it in the same page of LMDB's tree as the blocks that it adds.
 *
 *   4 bytes   checksum, as of block 0
 *   double    version
 *   double    the LMDB transaction that wrote it
 *   1 byte    1 if blocks of an unfinished commit may lie beyond the last one in use
 *   the manifest
 */
export const HEAD_ID = 2 ** (8 * KEY_BYTES) - 1;
const VERSION = CHECKSUM_BYTES;
const TRANSACTION = VERSION + 8;
const STAGING = TRANSACTION + 8;
const MANIFEST = STAGING + 1;

export interface Head {
  readonly version: number;
  readonly transaction: number;
  readonly isStaging: boolean;
  readonly manifest: Uint8Array | undefined;
}

/** What a file without entries amounts to. */
export const NO_HEAD: Head = { version: 0, transaction: 0, isStaging: false, manifest: undefined };

export function encodeHead({ version, transaction, isStaging, manifest }: Head): Buffer {
  const bytes = Buffer.allocUnsafe(MANIFEST + (manifest?.length ?? 0));
  bytes.writeDoubleLE(version, VERSION);
  bytes.writeDoubleLE(transaction, TRANSACTION);
  bytes[STAGING] = isStaging ? 1 : 0;
  if (manifest !== undefined) bytes.set(manifest, MANIFEST);
  return seal(bytes, 0);
}

export function decodeHead(bytes: Buffer): Head {
  if (bytes.length < MANIFEST) throw corrupt('the head is too short');
  verify(bytes, 0);
  return {
    version: bytes.readDoubleLE(VERSION),
    transaction: bytes.readDoubleLE(TRANSACTION),
    isStaging: bytes[STAGING] === 1,
    manifest: bytes.length > MANIFEST ? bytes.subarray(MANIFEST) : undefined,
  };
}

/*
 * The entry just before the head says whether the database has a log. A file of format 1 has no such entry.
 *
 *   4 bytes   checksum, as of block 1
 *   double    the id of its latest log, or zero
 *   1 byte    1 if that log may hold commits
 */
export const LOG_STATUS_ID = HEAD_ID - 1;
const LOG_IS_IN_USE = CHECKSUM_BYTES + 8;

export interface LogStatus {
  readonly id: number;
  readonly isInUse: boolean;
}

export const NO_LOG: LogStatus = { id: 0, isInUse: false };

export function encodeLogStatus({ id, isInUse }: LogStatus): Buffer {
  const bytes = Buffer.alloc(LOG_IS_IN_USE + 1);
  bytes.writeDoubleLE(id, CHECKSUM_BYTES);
  bytes[LOG_IS_IN_USE] = isInUse ? 1 : 0;
  return seal(bytes, 1);
}

export function decodeLogStatus(bytes: Buffer): LogStatus {
  if (bytes.length <= LOG_IS_IN_USE) throw corrupt("the log's status is too short");
  return { id: verify(bytes, 1).readDoubleLE(CHECKSUM_BYTES), isInUse: bytes[LOG_IS_IN_USE] === 1 };
}
