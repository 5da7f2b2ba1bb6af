import { toDouble } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { formatJsonReal, parseNested } from '../values/json-text.js';
import type { Value } from '../values/value.js';
import { isArray, isNumeric, real } from '../values/value.js';
import type { ScalarFunction } from './definition.js';
import { scalar } from './definition.js';
import { wrongArgument } from './nested-arguments.js';
import { rememberLast } from './remember-last.js';
import { TextBuilder } from './text-builder.js';

/*
 * Vectors, under libSQL's names. A vector is a blob of 32-bit floats, little-endian, which is what a `Float32Array` binds as.
 * Wherever one is wanted, an array of numbers or its JSON text will do too.
 */

const FLOAT_BYTES = 4;

/** A view of the floats, which copies nothing if the value is a blob. A stored blob may start at any address. */
function floatsOf(functionName: string, value: Value): DataView {
  if (value instanceof Uint8Array) {
    if (value.length % FLOAT_BYTES !== 0) throw wrongArgument(functionName, 'a blob of 32-bit floats', value);
    return new DataView(value.buffer, value.byteOffset, value.length);
  }
  const numbers = typeof value === 'string' ? parseNested(value) : value;
  if (numbers === undefined || !isArray(numbers))
    throw wrongArgument(functionName, "a vector, such as '[1, 2]'", value);
  const floats = new DataView(new ArrayBuffer(FLOAT_BYTES * numbers.length));
  for (const [index, number] of numbers.entries()) {
    const float = isNumeric(number) ? Math.fround(toDouble(number)) : Number.NaN;
    if (!Number.isFinite(float)) throw wrongArgument(functionName, `a number that fits 32 bits at [${index}]`, number);
    floats.setFloat32(FLOAT_BYTES * index, float, true);
  }
  return floats;
}

function toVector(name: string): ScalarFunction {
  return scalar(
    name,
    [1, 1],
    `${name}(x): an array of numbers, or its JSON text, as a blob of 32-bit floats`,
    (value) => {
      if (value === null) return null;
      const { buffer, byteOffset, byteLength } = floatsOf(name, value);
      return Buffer.from(buffer, byteOffset, byteLength);
    },
  );
}

/** The fewest digits that read back as the same float. */
function formatFloat(float: number): string {
  if (!Number.isFinite(float)) return Number.isNaN(float) ? 'null' : formatJsonReal(float);
  let digits = 1;
  while (Math.fround(Number(float.toPrecision(digits))) !== float) digits++;
  return String(Number(float.toPrecision(digits)));
}

function extract(value: Value): Value {
  if (value === null) return null;
  const floats = floatsOf('vector_extract', value);
  const text = new TextBuilder();
  for (let at = 0; at < floats.byteLength; at += FLOAT_BYTES)
    text.append((at === 0 ? '' : ',') + formatFloat(floats.getFloat32(at, true)));
  return `[${text.toString()}]`;
}

/** It is NaN, and so NULL, beside a vector of zeros, which has no direction. */
function cosineDistance(a: DataView, b: DataView): number {
  let product = 0;
  let squaresOfA = 0;
  let squaresOfB = 0;
  for (let at = 0, end = a.byteLength; at < end; at += FLOAT_BYTES) {
    const x = a.getFloat32(at, true);
    const y = b.getFloat32(at, true);
    product += x * y;
    squaresOfA += x * x;
    squaresOfB += y * y;
  }
  return Math.max(0, 1 - product / Math.sqrt(squaresOfA * squaresOfB));
}

function euclideanDistance(a: DataView, b: DataView): number {
  let squares = 0;
  for (let at = 0, end = a.byteLength; at < end; at += FLOAT_BYTES) {
    const difference = a.getFloat32(at, true) - b.getFloat32(at, true);
    squares += difference * difference;
  }
  return Math.sqrt(squares);
}

function distance(name: string, help: string, measure: (a: DataView, b: DataView) => number): ScalarFunction {
  const create: ScalarFunction['create'] = () => {
    // One of the two arguments is mostly the same for every row, and is then read once.
    const read = (value: Value): DataView => floatsOf(name, value);
    const readLeft = rememberLast(read);
    const readRight = rememberLast(read);
    return (left, right) => {
      if (left === null || right === null) return null;
      const a = readLeft(left);
      const b = readRight(right);
      if (a.byteLength === b.byteLength) return real(measure(a, b));
      const lengths = `${a.byteLength / FLOAT_BYTES} and ${b.byteLength / FLOAT_BYTES}`;
      throw new SheafError(
        `${name}(): vectors must have the same length, and these have ${lengths} numbers`,
        'SQLITE_MISMATCH',
      );
    };
  };
  return { kind: 'scalar', name, arity: [2, 2], help: `${name}(a, b): ${help}`, deterministic: true, create };
}

export const VECTOR_FUNCTIONS: readonly ScalarFunction[] = [
  toVector('vector'),
  toVector('vector32'),
  scalar('vector_extract', [1, 1], 'vector_extract(vector): its numbers as JSON text', extract),
  distance('vector_distance_cos', '1 less the cosine of their angle, from 0 to 2', cosineDistance),
  distance('vector_distance_l2', 'the Euclidean distance', euclideanDistance),
];
