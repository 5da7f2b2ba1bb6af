/** Reads Hrana's requests. A whole body is read before any of it runs, so a malformed one does nothing. */
import type { Fields } from '../fields.js';
import { malformed } from '../http-error.js';
import { readValue, type SqliteValue } from './values.js';

const MAX_CONDITION_DEPTH = 100;

/** The text itself, or the number that it was stored under. */
export type Sql = string | number;

export interface Statement {
  readonly sql: Sql;
  readonly positional: readonly SqliteValue[];
  readonly named: ReadonlyMap<string, SqliteValue>;
  readonly wantsRows: boolean;
}

export type Condition =
  | { readonly type: 'ok' | 'error'; readonly step: number }
  | { readonly type: 'not'; readonly operand: Condition }
  | { readonly type: 'and' | 'or'; readonly operands: readonly Condition[] }
  | { readonly type: 'is_autocommit' };

export interface Step {
  readonly condition: Condition | undefined;
  readonly statement: Statement;
}

export type Request =
  | { readonly type: 'close' | 'get_autocommit' }
  | { readonly type: 'execute'; readonly statement: Statement }
  | { readonly type: 'batch'; readonly steps: readonly Step[] }
  | { readonly type: 'sequence' | 'describe'; readonly sql: Sql }
  | { readonly type: 'store_sql'; readonly id: number; readonly sql: string }
  | { readonly type: 'close_sql'; readonly id: number };

const TYPES = [
  'execute',
  'batch',
  'close',
  'sequence',
  'describe',
  'store_sql',
  'close_sql',
  'get_autocommit',
] as const;

export function readRequest(request: Fields): Request {
  const type = request.oneOf('type', TYPES);
  switch (type) {
    case 'close':
    case 'get_autocommit':
      return { type };
    case 'execute':
      return { type, statement: readStatement(request.object('stmt')) };
    case 'batch':
      return { type, steps: readBatch(request.object('batch')) };
    case 'sequence':
    case 'describe':
      return { type, sql: readSql(request) };
    case 'store_sql':
      return { type, id: request.required('sql_id', 'number'), sql: request.required('sql', 'string') };
    case 'close_sql':
      return { type, id: request.required('sql_id', 'number') };
  }
}

export function readBatch(batch: Fields): Step[] {
  return batch.objects('steps').map((step, position) => ({
    condition: step.has('condition') ? readCondition(step.object('condition'), position, 0) : undefined,
    statement: readStatement(step.object('stmt')),
  }));
}

function readCondition(condition: Fields, position: number, depth: number): Condition {
  if (depth > MAX_CONDITION_DEPTH) throw malformed(`a condition nests more than ${MAX_CONDITION_DEPTH} deep`);
  const type = condition.oneOf('type', ['ok', 'error', 'not', 'and', 'or', 'is_autocommit']);
  switch (type) {
    case 'ok':
    case 'error': {
      const step = condition.required('step', 'number');
      if (!Number.isInteger(step) || step < 0 || step >= position)
        throw malformed('a condition must name an earlier step');
      return { type, step };
    }
    case 'not':
      return { type, operand: readCondition(condition.object('cond'), position, depth + 1) };
    case 'and':
    case 'or':
      return { type, operands: condition.objects('conds').map((each) => readCondition(each, position, depth + 1)) };
    case 'is_autocommit':
      return { type };
  }
}

function readStatement(statement: Fields): Statement {
  const named = statement.objects('named_args');
  return {
    sql: readSql(statement),
    positional: statement.objects('args').map(readValue),
    named: new Map(named.map((arg) => [arg.required('name', 'string'), readValue(arg.object('value'))])),
    wantsRows: statement.optional('want_rows', 'boolean') ?? true,
  };
}

function readSql(holder: Fields): Sql {
  if (holder.has('sql') === holder.has('sql_id')) throw malformed('exactly one of sql and sql_id must be given');
  return holder.optional('sql', 'string') ?? holder.required('sql_id', 'number');
}
