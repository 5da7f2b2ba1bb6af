import type { Column } from '../../core/driver/index.js';
import { SheafError } from '../../core/index.js';
import { statementEnds } from '../../core/sql/split.js';
import type { Stream } from '../stream.js';
import type { Condition, Sql, Statement, Step } from './requests.js';
import { type SqliteValue, writeValue } from './values.js';

const MAX_STORED_TEXTS = 1000;

/** What may stand between two words of SQL. */
const GAP = String.raw`(?:\s|--[^\n]*(?:\n|$)|/\*(?:[^*]|\*(?!/))*\*/)`;

/** libSQL's own spellings. In the first, SQLite would take the last word for the transaction's name. */
const BEGIN_READONLY = new RegExp(
  `^(?:${GAP}|;)*begin${GAP}+(?:transaction${GAP}+readonly|readonly(?:${GAP}+transaction)?)(?:${GAP}|;)*$`,
  'i',
);

const FIVE_TYPES = { rowMode: 'array', types: 'sqlite', safeIntegers: true } as const;

export interface StatementResult {
  readonly cols: readonly object[];
  readonly rows: readonly object[];
  readonly affected_row_count: number;
  readonly last_insert_rowid: string | null;
  readonly rows_read: number;
  readonly rows_written: number;
  readonly query_duration_ms: number;
}

/** A step that was skipped has neither. */
export interface Outcome<Result> {
  readonly result?: Result;
  readonly error?: { readonly message: string; readonly code: string };
}

export async function outcomeOf<Result>(work: Promise<Result>): Promise<Outcome<Result>> {
  try {
    return { result: await work };
  } catch (error) {
    if (!(error instanceof SheafError)) throw error;
    return { error: { message: error.message, code: error.code } };
  }
}

export function textOf({ storedSql }: Stream, sql: Sql): string {
  const text = typeof sql === 'string' ? sql : storedSql.get(sql);
  if (text === undefined) throw new SheafError(`no SQL is stored under ${sql}`, 'SQLITE_MISUSE');
  return /readonly/i.test(text) ? withReadOnlyBegins(text) : text;
}

function withReadOnlyBegins(script: string): string {
  const ends = [...statementEnds(script), script.length];
  const statements = ends.map((end, index) => script.slice(ends[index - 1] ?? 0, end));
  return statements.map((statement) => (BEGIN_READONLY.test(statement) ? 'BEGIN READ ONLY;' : statement)).join('');
}

export function storeSql({ storedSql, limits }: Stream, id: number, sql: string): void {
  if (storedSql.has(id)) throw new SheafError(`SQL is already stored under ${id}`, 'SQLITE_MISUSE');
  const length = [...storedSql.values()].reduce((total, text) => total + text.length, sql.length);
  if (storedSql.size >= MAX_STORED_TEXTS || length > limits.bodyBytes)
    throw new SheafError('too much SQL is stored on this stream', 'SQLITE_TOOBIG');
  storedSql.set(id, sql);
}

function writeColumns(columns: readonly Column[]): object[] {
  return columns.map(({ name, type }) => ({ name, decltype: type }));
}

export async function describe(stream: Stream, given: Sql): Promise<object> {
  const sql = textOf(stream, given);
  const { columns, parameters = [], readonly } = await stream.connection.prepare(sql);
  return {
    params: parameters.map((name) => ({ name })),
    cols: writeColumns(columns),
    is_explain: /^explain\b/i.test(sql.replace(/--.*|\/\*[\s\S]*?(?:\*\/|$)/g, ' ').trimStart()),
    is_readonly: readonly,
  };
}

export async function execute(stream: Stream, statement: Statement): Promise<StatementResult> {
  const start = performance.now();
  const sql = textOf(stream, statement.sql);
  const params = statement.named.size === 0 ? statement.positional : await inOrder(stream, sql, statement);
  const { columns, rows, changes, lastInsertRowid } = await stream.query(sql, params, FIVE_TYPES, statement.wantsRows);
  return {
    cols: writeColumns(columns),
    rows: statement.wantsRows ? rows.filter(Array.isArray).map((row) => row.map(writeValue)) : [],
    affected_row_count: changes,
    last_insert_rowid: changes > 0 ? String(lastInsertRowid) : null,
    rows_read: rows.length,
    rows_written: changes,
    query_duration_ms: performance.now() - start,
  };
}

/** A value for each parameter. Its name may be given without the prefix, and wins over its position. */
async function inOrder(stream: Stream, sql: string, { positional, named }: Statement): Promise<SqliteValue[]> {
  const { parameters = [] } = await stream.connection.prepare(sql);
  const unused = new Set(named.keys());
  const values = parameters.map((name, position) => {
    const key = name === null ? undefined : [name, name.slice(1)].find((each) => named.has(each));
    const value = key === undefined ? positional.at(position) : named.get(key);
    if (value === undefined) throw new SheafError(`no value for parameter ${name ?? position + 1}`, 'SQLITE_RANGE');
    if (key !== undefined) unused.delete(key);
    return value;
  });
  const [stray] = unused;
  if (stray !== undefined) throw new SheafError(`the statement has no parameter named ${stray}`, 'SQLITE_RANGE');
  return [...values, ...positional.slice(values.length)];
}

export async function runBatch(stream: Stream, steps: readonly Step[]): Promise<Outcome<StatementResult>[]> {
  const outcomes: Outcome<StatementResult>[] = [];
  const holds = (condition: Condition): boolean => {
    switch (condition.type) {
      case 'ok':
        return outcomes[condition.step].result !== undefined;
      case 'error':
        return outcomes[condition.step].error !== undefined;
      case 'not':
        return !holds(condition.operand);
      case 'and':
        return condition.operands.every(holds);
      case 'or':
        return condition.operands.some(holds);
      case 'is_autocommit':
        return !stream.connection.inTransaction;
    }
  };
  for (const { condition, statement } of steps)
    outcomes.push(condition === undefined || holds(condition) ? await outcomeOf(execute(stream, statement)) : {});
  return outcomes;
}
