import { upperAscii } from './collation.js';
import { toDouble, toText } from './convert.js';
import { parseNested } from './json-text.js';
import { parseNumber } from './number-text.js';
import { Timestamp } from './timestamp.js';
import { integer, isNumeric, real, type Value, WholeReal } from './value.js';

/**
 * The type that a column prefers. Values are converted to it where nothing is lost, and kept otherwise.
 * `blob` prefers none. The last three are SQLite's numeric affinity, with one more conversion each.
 */
export type Affinity = 'blob' | 'text' | 'integer' | 'real' | 'numeric' | 'boolean' | 'timestamp' | 'json';

const NAMED_AFFINITIES: ReadonlyMap<string, Affinity> = new Map([
  ['BOOLEAN', 'boolean'],
  ['BOOL', 'boolean'],
  ['TIMESTAMP', 'timestamp'],
  ['TIMESTAMPTZ', 'timestamp'],
  ['DATETIME', 'timestamp'],
  ['JSON', 'json'],
  ['JSONB', 'json'],
  ['ARRAY', 'json'],
  ['DOCUMENT', 'json'],
]);

/** Whether a declared type is a typed list, such as `ARRAY<TEXT>`. */
export function isListType(declared: string): boolean {
  return /^array\s*</i.test(declared);
}

/** A declared type without its size, zone or elements, in upper case: `TIMESTAMP` for `timestamp(3) with time zone`. */
export function baseTypeName(declared: string): string {
  if (isListType(declared)) return 'ARRAY';
  return upperAscii(declared)
    .replace(/\([^)]*\)/, '')
    .replace(/\sWITH(OUT)?\s+TIME\s+ZONE$/, '')
    .trim();
}

export function affinityOf(declared: string): Affinity {
  const name = baseTypeName(declared);
  const named = NAMED_AFFINITIES.get(name);
  if (named !== undefined) return named;
  if (name.includes('INT')) return 'integer';
  if (/CHAR|CLOB|TEXT/.test(name)) return 'text';
  if (name === '' || name.includes('BLOB')) return 'blob';
  return /REAL|FLOA|DOUB/.test(name) ? 'real' : 'numeric';
}

export type Conversion = (value: Value) => Value;

/** Text that spells a number becomes that number, and a real with no fraction becomes an integer. */
function preferNumber(value: Value): Value {
  const number = typeof value === 'string' ? (parseNumber(value) ?? value) : value;
  if (typeof number !== 'number') return number instanceof WholeReal ? number.value + 0 : number;
  const magnitude = Math.abs(number);
  return magnitude > Number.MAX_SAFE_INTEGER && magnitude < 2 ** 63 ? integer(BigInt(number)) : number;
}

function preferInteger(value: Value): Value {
  if (typeof value === 'boolean') return value ? 1 : 0;
  return value instanceof Timestamp ? value.milliseconds : preferNumber(value);
}

function preferReal(value: Value): Value {
  if (typeof value === 'number') return real(value);
  if (value instanceof WholeReal && value.value !== 0) return value;
  const number = preferInteger(value);
  return isNumeric(number) ? real(toDouble(number)) : number;
}

function preferText(value: Value): Value {
  return typeof value === 'string' || value === null || value instanceof Uint8Array ? value : toText(value);
}

function preferBoolean(value: Value): Value {
  const number = preferNumber(value);
  return number === 0 || number === 1 ? number === 1 : number;
}

function preferTimestamp(value: Value): Value {
  return (typeof value === 'string' && Timestamp.parse(value)) || preferNumber(value);
}

function preferNested(value: Value): Value {
  return (typeof value === 'string' && parseNested(value)) || preferNumber(value);
}

/** What storing a value in a column does to it. */
export const STORING: Readonly<Record<Affinity, Conversion>> = {
  blob: (value) => value,
  text: preferText,
  integer: preferInteger,
  real: preferReal,
  numeric: preferNumber,
  boolean: preferBoolean,
  timestamp: preferTimestamp,
  json: preferNested,
};

/**
 * What comparing with a column does to a value. It is what storing does, but for two things: a large integer is
 * not rounded to a real, and a timestamp stays one, so that date-time text is still read as an instant beside it.
 */
export const COMPARING: Readonly<Record<Affinity, Conversion>> = {
  ...STORING,
  real: preferInteger,
  text: (value) => (value instanceof Timestamp ? value : preferText(value)),
};

/** From the affinity that wins a comparison to the one that yields. */
const PRECEDENCE: readonly Affinity[] = ['integer', 'real', 'json', 'timestamp', 'boolean', 'numeric'];

/** The affinity that applies to both operands of a comparison. An operand that is not a column has none. */
export function comparisonAffinity(left: Affinity | undefined, right: Affinity | undefined): Affinity {
  if (left === undefined || right === undefined) return left ?? right ?? 'blob';
  return PRECEDENCE.find((affinity) => affinity === left || affinity === right) ?? 'blob';
}

/** Whether comparing under `applied` leaves every value of a column with affinity `own` in its place in the order. */
export function isUnchangedBy(own: Affinity | undefined, applied: Affinity): boolean {
  if (applied === 'blob' || own === applied) return true;
  if (own === undefined || own === 'blob' || own === 'text') return false;
  if (applied === 'numeric' || applied === 'boolean') return true;
  return (applied === 'integer' || applied === 'real') && (own === 'integer' || own === 'real');
}
