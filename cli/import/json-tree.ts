/**
 * A row of JSON as a tree, for the imports that change its values before they store it. `JSON.parse` will not do: it
 * rounds big integers, reads 1.0 as 1, and moves fields whose names are numbers.
 */
import { quoteString } from '../../core/driver/index.js';

/** A number, as it was written. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

/** An instant, as date-time text. */
export class JsonTimestamp {
  constructor(readonly text: string) {}
}

export type JsonObject = Map<string, JsonValue>;
/** Parsing gives only the types of JSON. Timestamps and blobs are put in afterwards. */
export type JsonValue = null | boolean | string | JsonNumber | JsonTimestamp | Buffer | JsonValue[] | JsonObject;

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s,:"[\]{}]+|[[\]{}]/g;
/** The engine's own limit. */
const DEEPEST = 1000;

/** Throws unless the text is a JSON object. */
export function parseObject(text: string): JsonObject {
  // Once the text is known to be valid, its commas and colons say nothing.
  JSON.parse(text);
  const tokens = text.match(TOKEN) ?? [];
  let next = 0;
  const read = (depth: number): JsonValue => {
    if (depth > DEEPEST) throw new Error('arrays and objects nest more than 1,000 deep');
    const token = tokens[next++];
    if (token !== '[' && token !== '{') return scalarOf(token);
    const value: JsonValue = token === '[' ? [] : new Map();
    while (tokens[next] !== ']' && tokens[next] !== '}') {
      if (Array.isArray(value)) value.push(read(depth + 1));
      else value.set(stringOf(tokens[next++]), read(depth + 1));
    }
    next++;
    return value;
  };
  const row = read(0);
  if (!(row instanceof Map)) throw new Error('a row must be a JSON object');
  return row;
}

function scalarOf(token: string): JsonValue {
  if (token[0] === '"') return stringOf(token);
  if (token === 'true' || token === 'false') return token === 'true';
  return token === 'null' ? null : new JsonNumber(token);
}

function stringOf(token: string): string {
  return token.includes('\\') ? String(JSON.parse(token)).toWellFormed() : token.slice(1, -1);
}

/** The SQL literal of a value. A parameter could not hold a real without a fraction inside a document. */
export function literalOf(value: JsonValue): string {
  if (typeof value === 'string') return quoteString(value);
  if (value === null || typeof value === 'boolean') return String(value).toUpperCase();
  if (value instanceof JsonNumber) return value.text;
  if (value instanceof JsonTimestamp) return `CAST(${quoteString(value.text)} AS TIMESTAMP)`;
  if (Buffer.isBuffer(value)) return `x'${value.toString('hex')}'`;
  if (Array.isArray(value)) return `ARRAY[${value.map(literalOf).join(',')}]`;
  return `{${Array.from(value, ([name, field]) => `${JSON.stringify(name)}: ${literalOf(field)}`).join(',')}}`;
}

/** The timestamp of a valid `Date`, in the one spelling that the engine reads for every year. */
export function timestampOf(date: Date): JsonTimestamp {
  const text = date.toISOString().replace('T', ' ');
  return new JsonTimestamp(text.replace(/(?:\.000)?Z$/, ''));
}
