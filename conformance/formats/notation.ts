import { isDate, isUint8Array } from 'node:util/types';

/*
 * The notation of expected results. It is JSON, in which commas are optional and a key needs no quotes, with:
 *
 *   'it''s'                         text, in SQL's quotes
 *   x'00ff'                         a blob
 *   timestamp '2024-02-29 12:00'    a Date, in UTC unless it gives an offset
 *   NULL TRUE FALSE Inf -Inf        in any case
 *   (1, 'a')                        a row's values in order, whatever their names
 *
 * An integer beyond the safe range is a bigint. Nothing here uses the engine, whose answers it is to judge.
 */

/** A row as an object, or as its values alone. */
export type ExpectedRow = Record<string, unknown> | unknown[];

const TOKEN = /[\s,]*((?:x|timestamp\s*)?'(?:[^']|'')*'|"(?:[^"\\]|\\.)*"|`[^`]*`|[\p{L}\p{N}_$.+-]+|\S|$)/giu;
const WORDS = new Map<string, unknown>([
  ['null', null],
  ['true', true],
  ['false', false],
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

export function readRows(text: string): ExpectedRow[] {
  const tokens = Array.from(text.matchAll(TOKEN), (match) => match[1]).reverse();
  const next = (): string => tokens.pop() ?? '';

  function until<T>(end: string, read: (token: string) => T): T[] {
    const items: T[] = [];
    for (let token = next(); token !== end; token = next()) items.push(read(token));
    return items;
  }
  function field(token: string): [string, unknown] {
    if (next() !== ':') throw unexpected(token, 'a key and a colon');
    return [readText(token) ?? token, value(next())];
  }
  function value(token: string): unknown {
    if (token === '[') return until(']', value);
    return token === '{' ? Object.fromEntries(until('}', field)) : readScalar(token);
  }
  return until('', (token) => {
    if (token === '(') return until(')', value);
    if (token === '{') return Object.fromEntries(until('}', field));
    throw unexpected(token, 'a row in braces or parentheses');
  });
}

function unexpected(token: string, wanted: string): SyntaxError {
  return new SyntaxError(`the expected result has ${token || 'its end'} where ${wanted} should be`);
}

function readText(token: string): string | undefined {
  if (token.length < 2) return undefined;
  if (token.startsWith("'")) return token.slice(1, -1).replaceAll("''", "'");
  if (token.startsWith('`')) return token.slice(1, -1);
  return token.startsWith('"') ? JSON.parse(token) : undefined;
}

function readScalar(token: string): unknown {
  const word = token.toLowerCase();
  if (WORDS.has(word)) return WORDS.get(word);
  if (/^-?\d+$/.test(word)) return Number.isSafeInteger(Number(word)) ? Number(word) : BigInt(word);
  if (/^-?[\d.]/.test(word) && !Number.isNaN(Number(word))) return Number(word);
  if (/^x'([\da-f]{2})*'$/.test(word)) return Buffer.from(word.slice(2, -1), 'hex');
  const [, moment, zone = 'Z'] = /^timestamp\s*'(.+?\d:\d\d[\d:.]*)(Z|[+-][\d:]+)?'$/i.exec(token) ?? [];
  const date = new Date(`${moment?.replace(' ', 'T')}${zone}`);
  if (!Number.isNaN(date.getTime())) return date;
  const text = readText(token);
  if (text === undefined) throw unexpected(token, 'a value');
  return text;
}

/** Two rows are the same, in types and in the order of their fields, exactly when they are written the same. */
export function writeRow(row: ExpectedRow): string {
  return Array.isArray(row) ? `(${row.map(writeValue).join(', ')})` : writeValue(row);
}

function writeValue(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'bigint':
      return Number.isSafeInteger(Number(value)) ? `${value}n` : String(value);
    case 'number':
      return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
    case 'object':
      return value === null ? 'null' : writeObject(value);
    default:
      return String(value);
  }
}

function writeObject(value: object): string {
  if (Array.isArray(value)) return `[${value.map(writeValue).join(', ')}]`;
  if (isDate(value)) return `timestamp '${new Date(value).toJSON()}'`;
  if (isUint8Array(value)) return `x'${Buffer.from(value).toString('hex')}'`;
  const key = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name));
  const fields = Object.entries(value).map(([name, field]) => `${key(name)}: ${writeValue(field)}`);
  return `{${fields.join(', ')}}`;
}
