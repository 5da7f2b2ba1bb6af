/*
 * Jest, and Vitest's vm pools, run Sheaf in a realm of its own, with its own `Error`, `Date`, `Promise` and `Uint8Array`.
 * What Node's modules and the native addons make belongs to the outer realm, and fails `instanceof` with those. So a value
 * from outside is tested with `node:util/types`, or with what is here.
 */
import { Buffer } from 'node:buffer';
import { isNativeError } from 'node:util/types';

/**
 * The class that Node's buffers extend. The build puts it in place of the global `Uint8Array` throughout the engine, so
 * `instanceof Uint8Array` holds for each blob inside Sheaf, in any realm, and stays as fast as it is.
 */
export const NodeUint8Array: Uint8ArrayConstructor = Object.getPrototypeOf(Buffer);

export function isError(value: unknown): value is Error {
  return value instanceof Error || isNativeError(value);
}

export function messageOf(thrown: unknown): string {
  return isError(thrown) ? thrown.message : String(thrown);
}

/** V8 throws one when the stack overflows, in the realm of the function that was running. */
export function isRangeError(value: unknown): value is RangeError {
  return isError(value) && value.name === 'RangeError';
}
