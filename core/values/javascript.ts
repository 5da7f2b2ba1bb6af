import { isDate, isUint8Array } from 'node:util/types';
import { toSqlite } from './convert.js';
import { SheafError } from './error.js';
import { assignerFor, knownNames, sharedNames } from './field-names.js';
import { checkDocumentDepth, checkValueLength, LIMITS } from './limits.js';
import { formatPath } from './path.js';
import { Timestamp } from './timestamp.js';
import { Document, fitsInteger, integer, isArray, real, type Value, WholeReal } from './value.js';
import { newVector } from './vector.js';

/** `native` has all nine types. `sqlite` has SQLite's five, and binds every number as a real, as better-sqlite3 does. */
export type Types = 'native' | 'sqlite';

/** Why a JavaScript value has no SQL form. The path to it grows as the conversion unwinds. */
class Unconvertible {
  readonly path: (string | number)[] = [];
  constructor(readonly reason: string) {}
}

/** Converts a parameter or a function's result, and copies it so that later changes to it are not seen. */
export function fromJavaScript(input: unknown, types: Types, label: () => string): Value {
  if (typeof input === 'number' && types === 'sqlite') return real(input);
  try {
    return importValue(input, undefined);
  } catch (error) {
    if (!(error instanceof Unconvertible)) throw error;
    const where = error.path.length === 0 ? '' : ` at ${formatPath('', error.path)}`;
    throw new SheafError(`${label()} ${where === '' ? 'is' : 'holds'} ${error.reason}${where}`, 'SQLITE_MISUSE');
  }
}

function importValue(input: unknown, ancestors: object[] | undefined): Value {
  switch (typeof input) {
    case 'number':
      return Number.isNaN(input) ? null : input + 0;
    case 'string':
      checkValueLength(input.length);
      return input.toWellFormed();
    case 'boolean':
      return input;
    case 'bigint':
      if (fitsInteger(input)) return integer(input);
      throw new Unconvertible('a bigint beyond 64 bits');
    case 'object':
      return input === null ? null : importObject(input, ancestors ?? []);
    case 'undefined':
      throw new Unconvertible('undefined');
    default:
      throw new Unconvertible(`a ${typeof input}`);
  }
}

function importObject(input: object, ancestors: object[]): Value {
  if (!Array.isArray(input) && !isPlainObject(input)) {
    if (isDate(input)) {
      if (Number.isNaN(input.getTime())) throw new Unconvertible('an invalid Date');
      return new Timestamp(input.getTime());
    }
    if (isUint8Array(input)) {
      checkValueLength(input.length);
      return Buffer.from(input);
    }
    // A Map, a Promise or a RegExp has no fields, and would be stored as an empty document.
    const tag = Object.prototype.toString.call(input).slice(8, -1);
    if (tag !== 'Object') throw new Unconvertible(`an object of type ${tag}`);
  }
  if (ancestors.includes(input)) throw new Unconvertible('a cyclic reference');
  checkDocumentDepth(ancestors.push(input));
  const value = importNested(input, ancestors);
  ancestors.pop();
  return value;
}

function importNested(input: object, ancestors: object[]): Value {
  if (Array.isArray(input)) return importItems(input, undefined, ancestors);
  if (!isPlainObject(input) && 'toJSON' in input && typeof input.toJSON === 'function') {
    return importValue(input.toJSON(), ancestors);
  }
  let [names, fields]: [string[], unknown[]] = [Object.keys(input), Object.values(input)];
  if (fields.length !== names.length || fields.includes(undefined)) {
    const defined = Object.entries(input).filter(([, field]) => field !== undefined);
    [names, fields] = [defined.map(([name]) => name), defined.map(([, field]) => field)];
  }
  const values = importItems(fields, names, ancestors);
  const known = knownNames(names);
  if (known !== undefined) return new Document(known, values);
  if (names.every((name) => name.isWellFormed())) return new Document(sharedNames(names), values);
  // Mending lone surrogates can make two names the same.
  return Document.of(names.map((name, index) => [name.toWellFormed(), values[index]]));
}

/** An array's elements, or the values of the fields with these names. */
function importItems(items: readonly unknown[], names: readonly string[] | undefined, ancestors: object[]): Value[] {
  // A sparse array may be of any length, and fails at its first hole.
  const values = newVector(Math.min(items.length, 1024));
  let i = 0;
  try {
    for (; i < items.length; i++) values[i] = importValue(items[i], ancestors);
    return values;
  } catch (error) {
    if (error instanceof Unconvertible && error.path.length < LIMITS.documentDepth) error.path.unshift(names?.[i] ?? i);
    throw error;
  }
}

/** Whether it is an object literal, from this realm or another. */
export function isPlainObject(input: unknown): input is Record<string, unknown> {
  if (typeof input !== 'object' || input === null) return false;
  const prototype = Object.getPrototypeOf(input);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Converts a value for the user. The result shares no memory with it. */
export type Exporter = (value: Value) => unknown;

export function toJavaScript(value: Value): unknown {
  return typeof value === 'object' && value !== null ? exportObject(value, toJavaScript) : value;
}

function toJavaScriptWithBigInts(value: Value): unknown {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  return typeof value === 'object' && value !== null ? exportObject(value, toJavaScriptWithBigInts) : value;
}

function exportObject(value: Extract<Value, object>, exportItem: Exporter): unknown {
  if (value instanceof WholeReal) return value.value;
  if (value instanceof Document) return exportFields({}, value, exportItem);
  if (isArray(value)) return value.map((item) => exportItem(item));
  return value instanceof Timestamp ? exportTimestamp(value) : Buffer.from(value);
}

/** A `Date` holds whole milliseconds. The digits beyond those stay in its JSON, for as long as it is not changed. */
function exportTimestamp(timestamp: Timestamp): Date {
  const date = new Date(timestamp.milliseconds);
  if (timestamp.finer === '') return date;
  const toJSON = (): string =>
    date.getTime() === timestamp.milliseconds ? timestamp.iso : Date.prototype.toJSON.call(date);
  return Object.defineProperty(date, 'toJSON', { value: toJSON });
}

/** Adds a document's fields to `target`. */
export function exportFields(
  target: Record<string, unknown>,
  { names, values }: Document,
  exportItem: Exporter,
): Record<string, unknown> {
  const assign = assignerFor(names);
  if (assign !== undefined) assign(target, values, exportItem);
  else for (let i = 0; i < names.length; i++) setField(target, names[i], exportItem(values[i]));
  return target;
}

/** Assignment would treat the name `__proto__` as a change of prototype. */
export function setField(target: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
}

/** A program written against better-sqlite3 meets no `bigint` that it has not asked for, so here a large integer is rounded. */
const toSqliteJavaScript: Exporter = (value) =>
  typeof value === 'bigint' ? Number(value) : toJavaScript(toSqlite(value));
const toSqliteJavaScriptWithBigInts: Exporter = (value) => toJavaScriptWithBigInts(toSqlite(value));

/** With `safeIntegers`, every integer comes back as a `bigint`. */
export function exporterFor(types: Types, safeIntegers: boolean): Exporter {
  if (types === 'sqlite') return safeIntegers ? toSqliteJavaScriptWithBigInts : toSqliteJavaScript;
  return safeIntegers ? toJavaScriptWithBigInts : toJavaScript;
}
