import { quoteString } from '../../core/driver/index.js';

const MAX_DEPTH = 100;

export function isDocument(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/**
 * A value as SQL, for `toString()`, views, checks and defaults. Knex also writes every failed statement out this way,
 * so it never throws: a value that has no SQL stays a `?`.
 */
export function literal(value: unknown, ancestors: readonly unknown[] = []): string {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'string') return quoteString(value);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    const text = quoteString(
      value
        .toISOString()
        .replace('T', ' ')
        .replace(/(\.000)?Z$/, ''),
    );
    return ancestors.length === 0 ? text : `cast(${text} as timestamp)`;
  }
  if (ancestors.includes(value) || ancestors.length > MAX_DEPTH) return '?';
  const nested = (part: unknown): string => literal(part, [...ancestors, value]);
  if (Array.isArray(value)) return `array[${Array.from(value, nested).join(', ')}]`;
  if (!isDocument(value)) return '?';
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `document(${fields.map(([name, field]) => `${quoteString(name)}, ${nested(field)}`).join(', ')})`;
}
