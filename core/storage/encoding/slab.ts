const SLAB_BYTES = 1 << 16;

let slab = Buffer.allocUnsafeSlow(0);
let used = 0;

/**
 * A copy to keep. Allocating a buffer costs more than reading and checking a block, so a few blocks share one.
 * The slab is small, because any one of them keeps all of it alive.
 */
export function keepBytes(source: Uint8Array, length: number = source.length): Buffer {
  const exact = new Uint8Array(source.buffer, source.byteOffset, length);
  if (length > SLAB_BYTES / 4) return Buffer.from(exact);
  if (used + length > slab.length) {
    slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
    used = 0;
  }
  slab.set(exact, used);
  used += length;
  return slab.subarray(used - length, used);
}

let orders = new Uint16Array(0);
let ordersUsed = 0;

/** Room for the order of a block's rows, shared in the same way. */
export function newOrder(length: number): Uint16Array {
  if (ordersUsed + length > orders.length) {
    orders = new Uint16Array(Math.max(length, SLAB_BYTES / 4));
    ordersUsed = 0;
  }
  ordersUsed += length;
  return orders.subarray(ordersUsed - length, ordersUsed);
}
