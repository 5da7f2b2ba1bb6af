/** Hrana over HTTP in JSON. Version 3 only adds to version 2, so one pipeline serves both. */
import { SheafError } from '../../core/index.js';
import type { Fields } from '../fields.js';
import type { ServedDatabase } from '../served-database.js';
import type { Stream } from '../stream.js';
import { type Request, readBatch, readRequest } from './requests.js';
import {
  describe,
  execute,
  type Outcome,
  outcomeOf,
  runBatch,
  type StatementResult,
  storeSql,
  textOf,
} from './statements.js';
import { toJson } from './values.js';

/** Every request is run, whether or not those before it failed. */
export async function answerPipeline(database: ServedDatabase, body: Fields, signal: AbortSignal): Promise<string> {
  const requests = body.objects('requests').map(readRequest);
  const answer = await database.visit({ baton: body.optional('baton', 'string'), signal }, async (stream) => {
    const results: object[] = [];
    for (const request of requests) {
      const { result, error } = await outcomeOf(perform(stream, request));
      results.push(error ? { type: 'error', error } : { type: 'ok', response: { type: request.type, ...result } });
    }
    return { base_url: null, results };
  });
  return toJson(answer);
}

async function perform(stream: Stream, request: Request): Promise<object> {
  if (stream.isEnding) throw new SheafError('the stream is closed', 'SQLITE_MISUSE');
  switch (request.type) {
    case 'execute':
      return { result: await execute(stream, request.statement) };
    case 'batch': {
      const outcomes = await runBatch(stream, request.steps);
      const step_results = outcomes.map(({ result }) => result ?? null);
      return { result: { step_results, step_errors: outcomes.map(({ error }) => error ?? null) } };
    }
    case 'describe':
      return { result: await describe(stream, request.sql) };
    case 'get_autocommit':
      return { is_autocommit: !stream.connection.inTransaction };
    case 'sequence':
      await stream.exec(textOf(stream, request.sql));
      return {};
    case 'store_sql':
      storeSql(stream, request.id, request.sql);
      return {};
    case 'close_sql':
      stream.storedSql.delete(request.id);
      return {};
    case 'close':
      stream.isEnding = true;
      return {};
  }
}

/** A batch's results, as lines of JSON. The first line has the next baton, so the batch runs to its end before that. */
export async function answerCursor(database: ServedDatabase, body: Fields, signal: AbortSignal): Promise<string> {
  const steps = readBatch(body.object('batch'));
  const visit = { baton: body.optional('baton', 'string'), signal };
  const { baton, outcomes } = await database.visit(visit, async (stream) => ({
    outcomes: await runBatch(stream, steps),
  }));
  return [{ baton, base_url: null }, ...outcomes.flatMap(entriesOf)].map((line) => `${toJson(line)}\n`).join('');
}

function entriesOf({ result, error }: Outcome<StatementResult>, step: number): object[] {
  if (result === undefined) return error === undefined ? [] : [{ type: 'step_error', step, error }];
  const { cols, rows, affected_row_count, last_insert_rowid } = result;
  return [
    { type: 'step_begin', step, cols },
    ...rows.map((row) => ({ type: 'row', row })),
    { type: 'step_end', affected_row_count, last_insert_rowid },
  ];
}
