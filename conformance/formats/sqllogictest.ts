import { createHash } from 'node:crypto';
import type { Driver } from '../../core/driver/index.js';
import { describeError, isSqlError, Mismatch } from '../mismatch.js';

/** A paragraph of a sqllogictest file. */
interface LogicRecord {
  readonly line: number;
  /** `statement ok`, `statement error`, or `query`, a letter for each column's type, and how to sort. */
  readonly head: readonly string[];
  readonly sql: string;
  /** Missing when a query gives no answer to compare with. */
  readonly answer: string | undefined;
}

const AS_SQLITE = { rowMode: 'array', types: 'sqlite', safeIntegers: true } as const;

/** Runs the records that apply to SQLite, all on one database, and throws every mismatch at the end. */
export async function runSqllogictest(file: string, source: string, driver: Driver): Promise<void> {
  const mismatches: Mismatch[] = [];
  for (const record of recordsOf(source)) {
    const [kind, outcome] = record.head;
    if (kind === 'halt') break;
    if (kind === 'hash-threshold') continue;
    if (kind !== 'query' && kind !== 'statement')
      throw new SyntaxError(`${file}:${record.line}: no such record: ${kind}`);
    const expected = kind === 'query' ? (record.answer ?? 'ok') : outcome;
    const actual = await answerTo(record, driver).catch((error: unknown) =>
      kind === 'statement' && outcome === 'error' && isSqlError(error) ? 'error' : describeError(error),
    );
    if (actual !== expected)
      mismatches.push(new Mismatch(file, { text: record.sql, line: record.line }, expected, actual));
  }
  if (mismatches.length > 0) throw new AggregateError(mismatches, mismatches[0].message);
}

function* recordsOf(source: string): Generator<LogicRecord> {
  let line = 1;
  for (const paragraph of source.split('\n\n')) {
    const all = paragraph.split('\n');
    const start = all.findIndex((each) => !/^(#|skipif |onlyif |\s*$)/.test(each));
    const isExcluded = all.slice(0, start).some((each) => /^(skipif sqlite\b|onlyif (?!sqlite\b))/.test(each));
    if (start >= 0 && !isExcluded) {
      const body = all.slice(start + 1).filter((each) => each !== '');
      const divider = body.indexOf('----');
      yield {
        line: line + start,
        head: all[start].split(/\s+/),
        sql: (divider < 0 ? body : body.slice(0, divider)).join('\n'),
        answer: divider < 0 ? undefined : body.slice(divider + 1).join(' '),
      };
    }
    line += all.length + 1;
  }
}

async function answerTo({ head: [, types, order], sql, answer }: LogicRecord, driver: Driver): Promise<string> {
  if (answer === undefined) return driver.exec(sql).then(() => 'ok');
  const rows: string[][] = [];
  for (const row of (await driver.query(sql, [], AS_SQLITE)).rows) {
    const cells: string[] = [];
    for (const [column, value] of row.entries()) cells.push(await format(value, types[column], driver));
    rows.push(cells);
  }
  if (order === 'rowsort') rows.sort((a, b) => (a.join('\0') < b.join('\0') ? -1 : 1));
  const values = order === 'valuesort' ? rows.flat().sort() : rows.flat();
  if (!answer.includes(' values hashing to ')) return values.join(' ');
  const digest = createHash('md5').update(values.map((value) => `${value}\n`).join(''));
  return `${values.length} values hashing to ${digest.digest('hex')}`;
}

/** The format's text for a value in a column of type I, R or T. The database converts one of another type. */
async function format(value: unknown, type: string, driver: Driver): Promise<string> {
  if (value === null) return 'NULL';
  const cast = async (to: string): Promise<unknown> =>
    (await driver.query(`SELECT CAST(? AS ${to})`, [value], AS_SQLITE)).rows[0][0];
  if (type === 'I') {
    const integer = typeof value === 'bigint' ? value : BigInt(String(await cast('INTEGER')));
    return String(BigInt.asIntN(32, integer));
  }
  if (type === 'R') return Number(typeof value === 'number' ? value : await cast('REAL')).toFixed(3);
  const text = String(typeof value === 'number' ? await cast('TEXT') : value);
  return text === '' ? '(empty)' : text.replace(/[^ -~]/g, '@');
}
