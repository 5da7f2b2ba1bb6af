import { readFileSync } from 'node:fs';
import { SheafError } from '../../values/error.js';

/*
 * LMDB maps its whole file into memory, and lmdb makes a larger map whenever the file outgrows one. That is unsafe: two
 * threads can race to do it, a large value may be read through a buffer of the old size, and if the new map cannot be had
 * the process dies. So the first map is made so large that few files outgrow it. It takes addresses, and no memory.
 */
const USUAL_MAP_BYTES = 2 ** 36;
const MEGABYTE = 2 ** 20;
/** Under a limit, this much is left for the rest of the process. */
const SPARE_BYTES = 64 * MEGABYTE;

/** The sizes to try for the map of a file, the best first. */
export function mapSizesFor(fileBytes: number): number[] {
  const least = roundUp(fileBytes + MEGABYTE);
  // Windows may give the file the size of its map.
  if (process.platform === 'win32') return [least];
  const wanted = Math.min(Math.max(USUAL_MAP_BYTES, 8 * fileBytes), Math.max(least, freeAddressSpace() / 4));
  const sizes: number[] = [];
  for (let size = wanted; size > least; size /= 16) sizes.push(roundUp(size));
  return [...sizes, least];
}

function roundUp(bytes: number): number {
  return Math.ceil(bytes / MEGABYTE) * MEGABYTE;
}

/** Fails unless there is room for the map that lmdb would make for a file of this size. The old map stays too. */
export function checkRoomForMap(path: string, fileBytes: number): void {
  if (2 * fileBytes + SPARE_BYTES <= freeAddressSpace()) return;
  const size = `${Math.ceil(fileBytes / MEGABYTE)} MB`;
  const cause = `${path} needs ${size}, and this process may not map that much more: raise its limit (ulimit -v)`;
  throw new SheafError(`out of address space: ${cause}`, 'SQLITE_FULL');
}

/** How much more the process may map, where the system sets a limit and says so. */
function freeAddressSpace(): number {
  if (process.platform !== 'linux') return Infinity;
  try {
    const limit = /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1];
    if (limit === undefined) return Infinity;
    return (
      Number(limit) - 1024 * Number(/^VmSize:\s+(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1] ?? 0)
    );
  } catch {
    return Infinity;
  }
}
