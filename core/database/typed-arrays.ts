/** Any typed array, or a `DataView`, stands for the blob of its bytes. Other values are given back as they are. */
export function viewAsBytes(given: unknown): unknown {
  return ArrayBuffer.isView(given) ? new Uint8Array(given.buffer, given.byteOffset, given.byteLength) : given;
}
