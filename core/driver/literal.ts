import { isDate, isUint8Array } from 'node:util/types';
import { quoteString } from '../sql/quote.js';
import { isPlainObject } from '../values/javascript.js';

const MAX_DEPTH = 100;

/**
 * A value as SQL, for the places that take no parameter: views, checks and defaults. Knex also writes every failed
 * statement out this way, so it never throws: a value that has no SQL stays a `?`.
 *
 * @example
 * literal(['a', 1]); // array['a', 1]
 */
export function literal(value: unknown): string {
  return literalWithin(value, []);
}

function literalWithin(value: unknown, ancestors: readonly unknown[]): string {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'string') return quoteString(value);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (isUint8Array(value)) return `X'${Buffer.from(value).toString('hex')}'`;
  if (isDate(value) && !Number.isNaN(value.getTime())) {
    const text = quoteString(
      value
        .toISOString()
        .replace('T', ' ')
        .replace(/(\.000)?Z$/, ''),
    );
    return ancestors.length === 0 ? text : `cast(${text} as timestamp)`;
  }
  if (ancestors.includes(value) || ancestors.length > MAX_DEPTH) return '?';
  const nested = (part: unknown): string => literalWithin(part, [...ancestors, value]);
  if (Array.isArray(value)) return `array[${Array.from(value, nested).join(', ')}]`;
  if (!isPlainObject(value)) return '?';
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `document(${fields.map(([name, field]) => `${quoteString(name)}, ${nested(field)}`).join(', ')})`;
}
