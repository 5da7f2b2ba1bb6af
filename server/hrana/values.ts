import type { Fields } from '../fields.js';
import { malformed } from '../http-error.js';

/** SQLite's five types, as the driver takes and gives them: an integer is a `bigint`, and a real a `number`. */
export type SqliteValue = null | bigint | number | string | Buffer;

export function readValue(value: Fields): SqliteValue {
  switch (value.oneOf('type', ['null', 'integer', 'float', 'text', 'blob'])) {
    case 'null':
      return null;
    case 'integer': {
      const digits = value.required('value', 'string');
      if (!/^-?\d{1,19}$/.test(digits)) throw malformed('an integer must be a string of up to 19 digits');
      return BigInt(digits);
    }
    case 'float':
      return value.required('value', 'number');
    case 'text':
      return value.required('value', 'string');
    case 'blob':
      return Buffer.from(value.required('base64', 'string'), 'base64');
  }
}

export function writeValue(value: unknown): object {
  if (typeof value === 'bigint') return { type: 'integer', value: String(value) };
  if (typeof value === 'string') return { type: 'text', value };
  if (typeof value === 'number') return { type: 'float', value: Number.isFinite(value) ? value : String(value) };
  return Buffer.isBuffer(value) ? { type: 'blob', base64: value.toString('base64') } : { type: 'null' };
}

/** JSON has no infinity, but a number too large for a double reads as one. No text can match, as its quotes are escaped. */
export function toJson(message: object): string {
  return JSON.stringify(message).replace(
    /"type":"float","value":"(?<sign>-?)Infinity"/g,
    '"type":"float","value":$<sign>1e999',
  );
}
