import { BINARY, type Collation } from './collation.js';
import { Timestamp } from './timestamp.js';
import { Document, isArray, type Value, WholeReal } from './value.js';

/**
 * A 32-bit hash. Values have the same one if they are equal in the order, or equal as the operands of `=`.
 * A small integer is its own, so that a table can see when its keys need no scattering.
 */
export function hashValue(value: Value, collation: Collation): number {
  return typeof value === 'number' && (value | 0) === value ? value : hashOther(value, collation);
}

export function combineHashes(first: number, second: number): number {
  return (Math.imul(first ^ (first >>> 15), 0x2c1b3c6d) + second) | 0;
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function hashDouble(value: number): number {
  if ((value | 0) === value) return value | 0;
  double[0] = value;
  return scramble(combineHashes(halves[0], halves[1]));
}

function scramble(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

function hashOther(value: Value, collation: Collation): number {
  if (typeof value === 'string') return hashText(collation === BINARY ? value : collation.fold(value));
  if (typeof value === 'number') return hashDouble(value);
  if (value === null) return 0x6e756c6c;
  if (typeof value !== 'object') return hashDouble(Number(value));
  if (value instanceof WholeReal) return hashDouble(value.value);
  if (value instanceof Timestamp) return hashDouble(value.milliseconds);
  let hash = 0;
  if (value instanceof Document) {
    // A sum, because the order of the fields is no part of equality.
    for (const [name, field] of value.entries())
      hash = (hash + combineHashes(hashValue(field, collation), hashText(name))) | 0;
  } else if (isArray(value)) for (const element of value) hash = combineHashes(hash, hashValue(element, collation));
  else for (let i = 0; i < value.length; i++) hash = Math.imul(hash ^ value[i], 0x01000193);
  return scramble(hash);
}

/** Date-time text hashes as the instant that it names, in whichever case a collation has left its `T`. */
function hashText(text: string): number {
  if (text.length >= 16 && text.charCodeAt(4) === 0x2d && text.charCodeAt(13) === 0x3a) {
    const instant = Timestamp.parse(text.charCodeAt(10) === 0x74 ? text.toUpperCase() : text);
    if (instant !== undefined) return hashDouble(instant.milliseconds);
  }
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return scramble(hash);
}
