/**
 * What the remote back end and the server say to each other. It is Hrana's scheme of streams and batons, with calls that
 * mirror a back end's and values of all nine types.
 *
 *     POST sheaf/v1/call        { baton, settings, call }  ->  { baton, inTransaction, hasState, result | error }
 *     POST sheaf/v1/interrupt   { baton }                  stops the call that presented this baton
 *     POST sheaf/v1/backup      {}                         ->  the bytes of a database file, with their digest in a header
 *
 * A value is JSON. What JSON lacks is `{ "$": [tag, content] }`, and so is an object that has a field named `$`.
 */
import { isDate, isUint8Array } from 'node:util/types';
import { type ErrorCode, SheafError } from '../../values/error.js';
import { fromJavaScript, isPlainObject } from '../../values/javascript.js';
import { LIMITS } from '../../values/limits.js';
import type { Column, Params, QueryOptions, Result, StatementDescription } from '../api.js';
import type { Operation } from '../documents/operator.js';
import type { DriverOptions } from '../options.js';

export const CALL_PATH = 'sheaf/v1/call';
export const INTERRUPT_PATH = 'sheaf/v1/interrupt';
export const BACKUP_PATH = 'sheaf/v1/backup';

/** The headers of a backup: its SHA-256 in hexadecimal, and its number of blocks. */
export const DIGEST_HEADER = 'sheaf-sha256';
export const PAGES_HEADER = 'sheaf-pages';

/** The code of the refusal of a baton that the server does not know. Nothing of such a request has run. */
export const STREAM_EXPIRED = 'STREAM_EXPIRED';

/** They hold for the whole of a stream, and are read when it opens. */
export type StreamSettings = Pick<DriverOptions, 'readonly' | 'foreignKeys' | 'synchronous' | 'timeout'>;

export interface StatementCall extends Omit<QueryOptions, 'signal'> {
  readonly sql: string;
  readonly params: readonly unknown[];
}

export type Call =
  /** Does nothing, but gets a baton. */
  | { readonly type: 'ping' | 'close' }
  | { readonly type: 'begin'; readonly readOnly?: boolean }
  | { readonly type: 'exec' | 'describe'; readonly sql: string }
  | ({ readonly type: 'query' | 'open' } & StatementCall)
  | ({ readonly type: 'operate' } & Operation)
  | { readonly type: 'read' | 'leave'; readonly cursor: number };

/** Some of a cursor's rows. The server has closed it if these are the last, or if the call fails. */
export interface Rows {
  readonly cursor: number;
  readonly columns: readonly Column[];
  readonly rows: readonly unknown[];
  readonly isDone: boolean;
}

export interface Results {
  ping: undefined;
  close: undefined;
  begin: undefined;
  exec: undefined;
  leave: undefined;
  describe: StatementDescription;
  query: Result<unknown>;
  open: Rows;
  read: Rows;
  operate: unknown;
}

export type WireError = Pick<SheafError, 'message' | 'table' | 'columns' | 'constraint' | 'line' | 'column'> & {
  readonly code: ErrorCode;
};

export interface Answer<Outcome> {
  readonly baton: string | null;
  readonly inTransaction: boolean;
  /** Whether it may have pragmas, temporary objects or cursors that a new stream would lack. */
  readonly hasState: boolean;
  readonly result: Outcome;
  readonly error?: WireError;
}

/** A value lies inside a few levels of message. */
const MAX_DEPTH = LIMITS.documentDepth + 8;

class Unsendable extends Error {}

/** An invalid value that can be sent is left for the server to refuse, since only it knows the parameters' names. */
export function encodeParams(params: Params): unknown[] {
  return Array.from(Array.isArray(params) ? params : [params], (value, index) => {
    try {
      return encodeValue(value);
    } catch (error) {
      if (error instanceof Unsendable) fromJavaScript(value, 'native', () => `parameter ${index + 1}`);
      throw error;
    }
  });
}

export function encodeValue(value: unknown, depth = 0): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { $: ['number', '-0'] };
    return Number.isFinite(value) ? value : { $: ['number', String(value)] };
  }
  if (typeof value === 'bigint') return { $: ['bigint', String(value)] };
  if (value === undefined) return { $: ['undefined', ''] };
  if (typeof value !== 'object' || depth > MAX_DEPTH) throw new Unsendable();
  if (Array.isArray(value)) return Array.from(value, (item) => encodeValue(item, depth + 1));
  if (isDate(value)) return { $: ['date', String(value.getTime())] };
  if (isUint8Array(value)) return { $: ['blob', Buffer.from(value).toString('base64')] };
  // The server decides whether another typed array may stand where it is, as it would in the same process.
  if (ArrayBuffer.isView(value))
    return { $: ['view', Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')] };
  if (!isPlainObject(value)) {
    if (Object.prototype.toString.call(value) !== '[object Object]') throw new Unsendable();
    if ('toJSON' in value && typeof value.toJSON === 'function') return encodeValue(value.toJSON(), depth + 1);
  }
  const fields: Record<string, unknown> = { ...value };
  for (const name of Object.keys(fields)) fields[name] = encodeValue(fields[name], depth + 1);
  return Object.hasOwn(fields, '$') ? { $: ['object', fields] } : fields;
}

/** It takes what `JSON.parse` gave, and changes that in place. */
export function decodeValue(json: unknown, depth = 0): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (depth > MAX_DEPTH)
    throw new SheafError(`arrays and documents nest more than ${LIMITS.documentDepth} deep`, 'SQLITE_TOOBIG');
  if (Array.isArray(json)) return json.map((item) => decodeValue(item, depth + 1));
  if (!('$' in json)) return decodeFields(json, depth);
  const [tag, content]: unknown[] = Array.isArray(json.$) ? json.$ : [];
  if (tag === 'object' && isPlainObject(content)) return decodeFields(content, depth);
  if (typeof content === 'string') {
    if (tag === 'number') return Number(content);
    if (tag === 'date') return new Date(Number(content));
    if (tag === 'blob') return Buffer.from(content, 'base64');
    if (tag === 'view') return new DataView(Uint8Array.from(Buffer.from(content, 'base64')).buffer);
    if (tag === 'undefined') return undefined;
    if (tag === 'bigint' && /^-?\d{1,400}$/.test(content)) return BigInt(content);
  }
  throw new SheafError('a value in the message is malformed', 'SQLITE_MISUSE');
}

function decodeFields(fields: object, depth: number): object {
  for (const [name, value] of Object.entries(fields))
    if (typeof value === 'object') Reflect.set(fields, name, decodeValue(value, depth + 1));
  return fields;
}
