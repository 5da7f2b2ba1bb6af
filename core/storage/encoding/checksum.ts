import { crc32 } from 'node:zlib';
import { corrupt } from '../../values/error.js';

/*
 * Everything that the engine stores starts with the CRC-32 of the rest. It is seeded with the block's id,
 * so that a healthy block in the wrong place is caught too.
 */
export const CHECKSUM_BYTES = 4;

function checksumOf(bytes: Buffer, id: number): number {
  return crc32(bytes.subarray(CHECKSUM_BYTES), id >>> 0);
}

export function seal(bytes: Buffer, id: number): Buffer {
  bytes.writeUInt32LE(checksumOf(bytes, id));
  return bytes;
}

export function verify(bytes: Buffer, id: number): Buffer {
  if (bytes.length > CHECKSUM_BYTES && bytes.readUInt32LE() === checksumOf(bytes, id)) return bytes;
  throw corrupt(`block ${id} fails its checksum`);
}
