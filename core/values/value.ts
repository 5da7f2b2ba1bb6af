import { Timestamp } from './timestamp.js';

/**
 * A SQL value at run time. Values are immutable, so rows, blocks and results under construction share them freely.
 *
 * Each number has exactly one form, chosen so that the common ones need no box:
 *
 * | SQL                                      | Form        |
 * | ---------------------------------------- | ----------- |
 * | integer in JavaScript's safe range       | `number`    |
 * | any other 64-bit integer                 | `bigint`    |
 * | real that equals a safe integer, as 1.0  | `WholeReal` |
 * | any other real, infinities included      | `number`    |
 *
 * So a `number` is an integer exactly when `Number.isSafeInteger` says so. It is never NaN or -0.
 * Build numbers with `integer()` and `real()`. Text is always well-formed UTF-16.
 */
export type Value = null | Numeric | boolean | string | Timestamp | Uint8Array | readonly Value[] | Document;

export type Integer = number | bigint;
export type Real = number | WholeReal;
export type Numeric = number | bigint | WholeReal;

/** The five types of SQLite. */
export type SqliteValue = null | Numeric | string | Uint8Array;

export type DataType = 'null' | 'integer' | 'real' | 'boolean' | 'text' | 'timestamp' | 'blob' | 'array' | 'document';

/** A real without a fraction, boxed to tell it from the integer. */
export class WholeReal {
  constructor(readonly value: number) {}
}

/** Fields in the order that they were given. Names are distinct, and many documents may share one list of them. */
export class Document {
  static readonly EMPTY: Document = new Document([], []);

  constructor(
    readonly names: readonly string[],
    readonly values: readonly Value[],
  ) {}

  /** A repeated name keeps its first place and takes its last value, as in a JavaScript object. */
  static of(fields: Iterable<readonly [string, Value]>): Document {
    const distinct = new Map(fields);
    return new Document([...distinct.keys()], [...distinct.values()]);
  }

  /** The field's value, or `undefined` when there is no such field. */
  get(name: string): Value | undefined {
    const index = this.names.indexOf(name);
    return index < 0 ? undefined : this.values[index];
  }

  with(name: string, value: Value): Document {
    const index = this.names.indexOf(name);
    if (index < 0) return new Document([...this.names, name], [...this.values, value]);
    return new Document(this.names, this.values.with(index, value));
  }

  without(name: string): Document {
    const index = this.names.indexOf(name);
    return index < 0 ? this : new Document(this.names.toSpliced(index, 1), this.values.toSpliced(index, 1));
  }

  entries(): [string, Value][] {
    return this.names.map((name, index) => [name, this.values[index]]);
  }

  /** Field positions in the order of their names, which is the order that comparison uses. */
  sortedPositions(compareNames: (a: string, b: string) => number): number[] {
    return this.names.map((_, index) => index).sort((a, b) => compareNames(this.names[a], this.names[b]));
  }
}

export const MIN_INTEGER = -(2n ** 63n);
export const MAX_INTEGER = 2n ** 63n - 1n;

/** The integer in its one form. The argument must fit 64 bits. */
export function integer(value: bigint): Integer {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

export function fitsInteger(value: bigint): boolean {
  return value >= MIN_INTEGER && value <= MAX_INTEGER;
}

/** The real in its one form. SQL has no NaN, so that becomes NULL. */
export function real(value: number): Real | null {
  if (Number.isSafeInteger(value)) return new WholeReal(value);
  return Number.isNaN(value) ? null : value;
}

/** Whether the value is an integer proper. A boolean is not, until `toNumeric` has read it. */
export function isInteger(value: Value): boolean {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

export function isNumeric(value: Value): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeReal;
}

export function isArray(value: unknown): value is readonly Value[] {
  return Array.isArray(value);
}

export function isNested(value: Value): value is readonly Value[] | Document {
  return Array.isArray(value) || value instanceof Document;
}

export function dataTypeOf(value: Value): DataType {
  switch (typeof value) {
    case 'number':
      return Number.isSafeInteger(value) ? 'integer' : 'real';
    case 'bigint':
      return 'integer';
    case 'string':
      return 'text';
    case 'boolean':
      return 'boolean';
  }
  if (value === null) return 'null';
  if (value instanceof WholeReal) return 'real';
  if (value instanceof Timestamp) return 'timestamp';
  if (value instanceof Document) return 'document';
  return value instanceof Uint8Array ? 'blob' : 'array';
}

/** Roughly how many bytes of heap a value holds, for the budgets that decide when to spill. */
export function weigh(value: Value): number {
  if (typeof value === 'string') return 24 + value.length;
  if (typeof value !== 'object' || value === null) return 12;
  if (value instanceof Uint8Array) return 104 + value.length;
  if (!isNested(value)) return 56;
  let weight = 96;
  for (const item of isArray(value) ? value : value.values) weight += 8 + weigh(item);
  return weight;
}

/** The weight of so many values of an array, from `start` on. */
export function weighAll(values: readonly Value[], start: number, count: number): number {
  let weight = 0;
  for (let i = start; i < start + count; i++) weight += weigh(values[i]);
  return weight;
}
