/** The server's half of the protocol that the driver's remote back end speaks. */
import { OPERATE, operatorOf } from '../core/driver/documents/operator.js';
import type { QueryOptions } from '../core/driver/index.js';
import {
  type Answer,
  type Call,
  decodeValue,
  encodeValue,
  type Rows,
  type StatementCall,
  type StreamSettings,
} from '../core/driver/remote/protocol.js';
import { SheafError } from '../core/index.js';
import { sizeOf } from '../core/values/size.js';
import type { Fields } from './fields.js';
import type { ServedDatabase } from './served-database.js';
import type { Stream } from './stream.js';

const MAX_CURSORS = 64;

/** A cursor's answer ends at whichever comes first. */
const BATCH_BYTES = 256 * 1024;
const BATCH_MILLISECONDS = 20;

/** No number is given twice, so that a cursor of a lost stream is never taken for one of the next. */
let lastCursor = 0;

export function answerCall(database: ServedDatabase, body: Fields, signal: AbortSignal): Promise<Answer<unknown>> {
  const call = readCall(body.object('call'));
  const baton = body.optional('baton', 'string');
  const settings = body.has('settings') ? readSettings(body.object('settings')) : {};
  return database.visit({ baton, settings, signal }, async (stream) => {
    const outcome = await perform(stream, call).then(
      (result) => ({ result }),
      (error: unknown) => {
        if (!(error instanceof SheafError)) throw error;
        return { result: undefined, error: { ...error, message: error.message } };
      },
    );
    return { inTransaction: stream.connection.inTransaction, hasState: stream.hasState, ...outcome };
  });
}

function readSettings(settings: Fields): StreamSettings {
  return {
    readonly: settings.optional('readonly', 'boolean'),
    foreignKeys: settings.optional('foreignKeys', 'boolean'),
    synchronous: settings.optionalOneOf('synchronous', ['full', 'normal', 'off']),
    timeout: settings.optional('timeout', 'number'),
  };
}

function readCall(call: Fields): Call {
  const type = call.oneOf('type', [
    'query',
    'begin',
    'exec',
    'describe',
    'open',
    'read',
    'leave',
    'ping',
    'close',
    'operate',
  ]);
  switch (type) {
    case 'ping':
    case 'close':
      return { type };
    case 'begin':
      return { type, readOnly: call.optional('readOnly', 'boolean') };
    case 'exec':
    case 'describe':
      return { type, sql: call.required('sql', 'string') };
    case 'read':
    case 'leave':
      return { type, cursor: call.required('cursor', 'number') };
    case 'operate':
      return {
        type,
        method: call.required('method', 'string'),
        collection: call.optional('collection', 'string'),
        index: call.optional('index', 'string'),
        args: call.list('args'),
      };
    case 'query':
    case 'open':
      return {
        type,
        sql: call.required('sql', 'string'),
        params: call.list('params'),
        rowMode: call.optionalOneOf('rowMode', ['object', 'array']),
        types: call.optionalOneOf('types', ['native', 'sqlite']),
        safeIntegers: call.optional('safeIntegers', 'boolean'),
      };
  }
}

async function perform(stream: Stream, call: Call): Promise<unknown> {
  const { connection } = stream;
  switch (call.type) {
    case 'ping':
      return undefined;
    case 'close':
      stream.isEnding = true;
      return undefined;
    case 'begin':
      return stream.run('', (signal) => connection.begin({ readOnly: call.readOnly, signal }));
    case 'exec':
      return stream.exec(call.sql);
    case 'describe': {
      const { reader, columns, parameters, readonly } = await connection.prepare(call.sql);
      return { reader, columns, parameters, readonly };
    }
    case 'query': {
      const result = await stream.query(call.sql, ...argumentsOf(call));
      return { ...result, rows: encodeValue(result.rows), lastInsertRowid: encodeValue(result.lastInsertRowid) };
    }
    case 'operate': {
      const operation = { ...call, args: call.args.map((value) => decodeValue(value)) };
      return encodeValue(await stream.run('', async (signal) => operatorOf(connection)[OPERATE](operation, signal)));
    }
    case 'open':
      return readCursor(stream, openCursor(stream, call), call.sql);
    case 'read':
      return readCursor(stream, call.cursor, '');
    case 'leave':
      return closeCursor(stream, call.cursor);
  }
}

function argumentsOf({ params, rowMode, types, safeIntegers }: StatementCall): [unknown[], QueryOptions] {
  return [params.map((value) => decodeValue(value)), { rowMode, types, safeIntegers }];
}

function openCursor(stream: Stream, call: StatementCall): number {
  if (stream.cursors.size >= MAX_CURSORS)
    throw new SheafError(`the server allows a connection ${MAX_CURSORS} open streams of rows`, 'SQLITE_TOOBIG');
  const [params, options] = argumentsOf(call);
  const controller = new AbortController();
  const rows = stream.connection.stream(call.sql, params, { ...options, signal: controller.signal });
  stream.cursors.set(++lastCursor, { rows, controller });
  return lastCursor;
}

async function readCursor(stream: Stream, cursor: number, sql: string): Promise<Rows> {
  const open = stream.cursors.get(cursor);
  if (open === undefined) throw new SheafError('the stream of rows has expired', 'SQLITE_ABORT');
  const rows: unknown[] = [];
  /** Says whether the rows have ended. */
  const fill = async (): Promise<boolean> => {
    const deadline = performance.now() + BATCH_MILLISECONDS;
    let bytes = 0;
    do {
      const { done, value } = await open.rows.next();
      if (done) return true;
      bytes += sizeOf(value);
      rows.push(encodeValue(value));
    } while (bytes < BATCH_BYTES && performance.now() < deadline);
    return false;
  };
  let isDone = true;
  try {
    isDone = await stream.run(sql, fill, open.controller);
    return { cursor, columns: open.rows.columns, rows, isDone };
  } finally {
    if (isDone) await closeCursor(stream, cursor);
  }
}

async function closeCursor({ cursors }: Stream, cursor: number): Promise<undefined> {
  await cursors.get(cursor)?.rows.return();
  cursors.delete(cursor);
}
