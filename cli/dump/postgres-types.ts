import { quoteString } from '../../core/driver/index.js';
import { type Family, familyOf } from '../declared-type.js';
import { jsonText, plainText } from '../output/value-text.js';

const DECLARED: Readonly<Record<Family, string | undefined>> = {
  boolean: 'boolean',
  timestamp: 'timestamptz',
  array: 'jsonb',
  document: 'jsonb',
  json: 'jsonb',
  integer: 'bigint',
  text: 'text',
  blob: 'bytea',
  real: 'double precision',
  decimal: 'numeric',
  date: 'date',
  any: undefined,
};

/** The kinds of value that each type holds without loss, narrowest type first. */
const HOLDS: ReadonlyMap<string, readonly string[]> = new Map([
  ['bigint', ['integer']],
  ['double precision', ['real']],
  ['numeric', ['integer', 'real']],
  ['boolean', ['boolean']],
  ['text', ['text', 'date']],
  ['date', ['date']],
  ['timestamptz', ['timestamp', 'date']],
  ['bytea', ['blob']],
  ['jsonb', ['array', 'document', 'integer', 'real', 'boolean', 'text', 'date']],
]);

/** SQL for the kind of a value: its `datatype`, but text may be a `date`, and a year that PostgreSQL lacks is text. */
export function kindOf(column: string): string {
  const hasYear = `(${column} GLOB '[0-9]*' AND ${column} NOT GLOB '0000*')`;
  return `CASE datatype(${column})
    WHEN 'text' THEN iif(${hasYear} AND length(${column}) = 10 AND date(${column}, '+0 days') = ${column}, 'date', 'text')
    WHEN 'timestamp' THEN iif(${hasYear}, 'timestamp', 'text')
    WHEN 'null' THEN NULL
    ELSE datatype(${column}) END`;
}

/** A flexible column may hold anything, so its values have the last word. Returns nothing if no type holds them all. */
export function postgresType(declared: string, kinds: readonly string[]): string | undefined {
  const preferred = DECLARED[familyOf(declared)];
  if (kinds.length === 0) return preferred ?? 'text';
  const isNested = kinds.includes('array') || kinds.includes('document');
  const candidates = [...HOLDS.keys()].filter((type) => type !== 'jsonb' || isNested);
  return [preferred ?? '', ...candidates].find((type) => kinds.every((kind) => holds(type, kind)));
}

export function holds(type: string, kind: string): boolean {
  return HOLDS.get(type)?.includes(kind) ?? false;
}

/** `lose` is told of whatever does not survive. */
export function postgresLiteral(value: unknown, type: string, lose: (what: string) => void): string {
  if (value === null) return 'NULL';
  if (type.endsWith('[]') && Array.isArray(value))
    return `ARRAY[${value.map((element) => postgresLiteral(element, type.slice(0, -2), lose)).join(', ')}]::${type}`;
  if (type === 'bytea' && Buffer.isBuffer(value)) return `'\\x${value.toString('hex')}'`;
  if (type !== 'jsonb' && (value === Infinity || value === -Infinity)) return `'${value}'`;
  if (type === 'bigint' || type === 'numeric' || type === 'double precision' || type === 'boolean') {
    return plainText(value);
  }
  const text = type === 'jsonb' ? jsonText(value) : plainText(value);
  if (type === 'timestamptz' && /\.\d{7}/.test(text)) lose('digits finer than a microsecond are rounded');
  const withoutNuls =
    type === 'jsonb'
      ? text.replace(/\\(?:\\|u0000)/g, (sequence) => (sequence.length === 2 ? sequence : '\ufffd'))
      : text.replaceAll('\0', '\ufffd');
  if (withoutNuls !== text) lose('NUL characters become U+FFFD');
  return quoteString(withoutNuls);
}
