import { asBuffer } from '../values/convert.js';
import { formatJsonReal } from '../values/json-text.js';
import { checkValueLength } from '../values/limits.js';
import { Timestamp } from '../values/timestamp.js';
import { isArray, type Value, WholeReal } from '../values/value.js';
import { quoteText } from './quoting.js';

/** One line of SQL that gives the value back with its type, at every depth. `quote` knows only SQLite's five types. */
export function exactLiteral(value: Value): string {
  switch (typeof value) {
    case 'string':
      return quoteText(value, true);
    case 'number':
      return Number.isSafeInteger(value) ? String(value) : realLiteral(value);
    case 'bigint':
      return String(value);
    case 'boolean':
      return value ? 'TRUE' : 'FALSE';
  }
  if (value === null) return 'NULL';
  if (value instanceof WholeReal) return realLiteral(value.value);
  if (value instanceof Timestamp) return `CAST('${value.text}' AS TIMESTAMP)`;
  if (value instanceof Uint8Array) {
    checkValueLength(value.length * 2 + 3);
    return `X'${asBuffer(value).toString('hex').toUpperCase()}'`;
  }
  if (isArray(value)) return `ARRAY[${listOf(value.map(exactLiteral))}]`;
  return `{${listOf(value.entries().map(([name, field]) => `${JSON.stringify(name)}: ${exactLiteral(field)}`))}}`;
}

/** JavaScript's digits always read back as the same real, which those that SQLite prints do not promise. */
function realLiteral(value: number): string {
  if (!Number.isFinite(value)) return formatJsonReal(value);
  const digits = Object.is(value, -0) ? '-0' : String(value);
  return /[.e]/.test(digits) ? digits : `${digits}.0`;
}

function listOf(items: readonly string[]): string {
  checkValueLength(items.reduce((length, item) => length + item.length + 2, 0));
  return items.join(', ');
}
