import { type Affinity, affinityOf, baseTypeName, type Conversion, isListType, STORING } from './affinity.js';
import { describeValue, type Present, toBlob, toDouble, toInteger, toNumeric, toText } from './convert.js';
import { SheafError } from './error.js';
import { Timestamp } from './timestamp.js';
import { type DataType, dataTypeOf, isNumeric, real, type Value } from './value.js';

/** What a declared type does to the values that are stored under it. */
export interface ColumnType {
  readonly affinity: Affinity;
  readonly convert: Conversion;
  /** In a strict table, the only type besides NULL that may be left after conversion. */
  readonly holds?: DataType;
}

const ANYTHING: ColumnType = { affinity: 'blob', convert: STORING.blob };

export function flexibleType(declared: string): ColumnType {
  const affinity = affinityOf(declared);
  return { affinity, convert: STORING[affinity] };
}

/** The type as SQLite reads it, to which BOOLEAN, DATETIME, JSON and their kin are numeric. */
export function sqliteType(declared: string): ColumnType {
  const type = flexibleType(declared);
  return ['boolean', 'timestamp', 'json'].includes(type.affinity) ? flexibleType('NUMERIC') : type;
}

/** The type as a strict table reads it, or `undefined` for a name that means nothing there. */
export function strictType(declared: string): ColumnType | undefined {
  const name = baseTypeName(declared);
  const flexible = flexibleType(declared);
  switch (flexible.affinity) {
    case 'integer':
    case 'real':
    case 'text':
    case 'boolean':
      return { ...flexible, holds: flexible.affinity };
    case 'timestamp':
      return { ...flexible, convert: strictTimestamp, holds: 'timestamp' };
    case 'json':
      if (name === 'ARRAY') return { ...flexible, holds: 'array' };
      return name === 'DOCUMENT' ? { ...flexible, holds: 'document' } : flexible;
    case 'blob':
      return name === 'BLOB' ? { ...ANYTHING, holds: 'blob' } : undefined;
    case 'numeric':
      return name === 'ANY' ? ANYTHING : undefined;
  }
}

/** The type in a table that is strict because it uses documents. A name that means nothing there does nothing. */
export function documentTableType(declared: string): ColumnType {
  return strictType(declared) ?? ANYTHING;
}

function strictTimestamp(value: Value): Value {
  return (
    (typeof value === 'string' && (Timestamp.parseDateOrTime(value) ?? Timestamp.parseExpandedYear(value))) || value
  );
}

/** `CAST(… AS declared)`, and the affinity of its result. */
export function castTo(declared: string): { readonly affinity: Affinity; readonly convert: Conversion } {
  const name = baseTypeName(declared);
  const strict = ['TIMESTAMP', 'ARRAY', 'DOCUMENT'].includes(name) ? strictType(name) : undefined;
  if (isListType(declared))
    throw new SheafError(`cannot cast to ${declared}: write ARRAY CAST(x AS type) FOR x IN array END`);
  if (name === 'BOOLEAN') return { affinity: 'boolean', convert: castToBoolean };
  if (strict !== undefined) return { affinity: strict.affinity, convert: (value) => castStrictly(value, strict, name) };

  const preferred = name === '' ? 'numeric' : affinityOf(name);
  const affinity = preferred === 'boolean' || preferred === 'timestamp' || preferred === 'json' ? 'numeric' : preferred;
  const cast = SQLITE_CASTS[affinity];
  return { affinity, convert: (value) => (value === null ? null : cast(value)) };
}

/** The words that Postgres reads as booleans. */
const TRUTH_WORDS = /^\s*(?:(true|t|yes|y|on)|false|f|no|n|off)\s*$/i;

/** A number is true unless it is zero, as in a condition. */
function castToBoolean(value: Value): Value {
  const word = typeof value === 'string' ? TRUTH_WORDS.exec(value) : null;
  if (word !== null) return word[1] !== undefined;
  const number = STORING.numeric(value);
  if (number === null || typeof number === 'boolean') return number;
  if (isNumeric(number)) return toDouble(number) !== 0;
  throw new SheafError(`cannot cast ${describeValue(value)} to BOOLEAN`, 'SQLITE_MISMATCH');
}

function castStrictly(value: Value, type: ColumnType, name: string): Value {
  const converted = type.convert(value);
  if (converted === null || dataTypeOf(converted) === type.holds) return converted;
  throw new SheafError(`cannot cast ${describeValue(value)} to ${name}`, 'SQLITE_MISMATCH');
}

const SQLITE_CASTS = {
  blob: toBlob,
  text: toText,
  integer: toInteger,
  real: (value: Present): Value => real(toDouble(value)),
  numeric: castToNumeric,
};

/** A number stays as it is. Text becomes an integer if it spells a whole number that a double holds with bits to spare. */
function castToNumeric(value: Present): Value {
  if (isNumeric(value)) return value;
  const number = toNumeric(value);
  const double = toDouble(number);
  return Number.isInteger(double) && Math.abs(double) < 2 ** 51 ? double + 0 : number;
}
