/** What each value costs beside its content, in memory and on the wire. */
const VALUE_BYTES = 32;

/** Roughly the bytes of a row or a value, in the form that a user gets it. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return VALUE_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return VALUE_BYTES;
  let bytes = VALUE_BYTES;
  if (Array.isArray(value)) for (const item of value) bytes += sizeOf(item);
  else for (const name in value) bytes += name.length + sizeOf(Reflect.get(value, name));
  return bytes;
}
