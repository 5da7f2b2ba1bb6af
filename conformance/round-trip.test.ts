import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { Database } from '../core/index.js';
import { toJavaScript } from '../core/values/javascript.js';
import { anyValue, textValue } from '../core/values/value.fixture.js';
import { writeRow } from './formats/notation.js';

const SEED = Number(process.env.SEED ?? 4);

const folder = mkdtempSync(join(tmpdir(), 'sheaf-round-trip-'));
afterAll(() => rmSync(folder, { recursive: true }));

const value = anyValue.map(toJavaScript);
const name = fc.oneof(fc.constantFrom('a', 'b', 'A', '__proto__', 'rowid', '...', 'a.b', ''), textValue);
const document = fc.array(fc.tuple(name, value), { maxLength: 6 }).map((fields) => Object.fromEntries(fields));
const documents = fc.array(document, { minLength: 1, maxLength: 40, size: 'max' });

/** Written out, since `toEqual` ignores the order of fields. */
function expectSame(actual: unknown[], expected: unknown[]) {
  expect(actual.map((each) => writeRow([each]))).toEqual(expected.map((each) => writeRow([each])));
}

test('documents come back from a file as rows, as columns and field by field', () => {
  let count = 0;
  const property = fc.property(documents, (rows) => {
    const path = join(folder, `${count++}.sheaf`);
    const writer = new Database(path);
    writer.exec('PRAGMA synchronous = OFF; CREATE TABLE spread; CREATE TABLE whole (d DOCUMENT); BEGIN');
    for (const row of rows) {
      writer.prepare('INSERT INTO spread VALUES ?').run(row);
      writer.prepare('INSERT INTO whole VALUES (?)').run(row);
    }
    writer.exec('COMMIT');
    writer.close();

    using db = new Database(path);
    expectSame(db.prepare('SELECT * FROM spread').all(), rows);
    expectSame(db.prepare('SELECT d FROM whole').pluck().all(), rows);
    for (const key of new Set(rows.slice(0, 3).flatMap(Object.keys))) {
      const expected = rows.map((row) => (Object.hasOwn(row, key) ? row[key] : null));
      expectSame(db.prepare('SELECT d[?] FROM whole').pluck().all(key), expected);
      if (key === 'rowid' || key === '...' || key.includes('\0')) continue;
      const quoted = `"${key.replaceAll('"', '""')}"`;
      expectSame(db.prepare(`SELECT spread.${quoted} FROM spread`).pluck().all(), expected);
      expectSame(db.prepare(`SELECT d.${quoted} FROM whole`).pluck().all(), expected);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 40 });
});

test('values come back from an index, and from a sort, a grouping and a join that spill', () => {
  const property = fc.property(fc.array(value, { maxLength: 40, size: 'max' }), (values) => {
    using db = new Database(':memory:', { workBytes: 1 });
    db.exec('CREATE TABLE t (id INTEGER PRIMARY KEY, v); CREATE INDEX by_v ON t (v DESC)');
    db.prepare('INSERT INTO t SELECT position, value FROM unnest(?)').run([values]);
    for (const sql of [
      'SELECT v FROM t INDEXED BY by_v ORDER BY id + 0',
      'SELECT max(v) FROM t GROUP BY id + 0 ORDER BY id',
      'SELECT b.v FROM t a JOIN t b ON a.id + 0 = b.id + 0 ORDER BY a.id',
      'SELECT first_value(v) OVER (PARTITION BY id + 0) FROM t ORDER BY id',
    ]) {
      expectSame(db.prepare(sql).pluck().all(), values);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 60 });
});

/** JSON as the manual describes it, with each number as JavaScript would read it. */
function asJson(input: unknown): unknown {
  if (typeof input === 'bigint') return Number(input);
  if (input instanceof Date) return input.toISOString();
  if (Buffer.isBuffer(input)) return input.toString('base64');
  if (Array.isArray(input)) return input.map(asJson);
  if (typeof input !== 'object' || input === null) return input;
  return Object.fromEntries(Object.entries(input).map(([key, field]) => [key, asJson(field)]));
}

test("under SQLite's types a document comes back as JSON text, and is stored whole", () => {
  const property = fc.property(document, (given) => {
    using db = new Database(':memory:', { types: 'sqlite' });
    db.exec('CREATE TABLE t (d)');
    db.prepare('INSERT INTO t VALUES (?)').run(given);
    const [text, type, isSame] = db.prepare('SELECT d, datatype(d), d = ? FROM t').raw().get(given) as unknown[];
    expectSame([JSON.parse(String(text)), type, isSame], [asJson(given), 'document', 1]);
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
});

test('a result shares no memory with a parameter, with stored data or with another row', () => {
  using db = new Database(':memory:');
  const fresh = () => ({ list: [{ n: 1 }], bytes: Buffer.from([1]), at: new Date(0) });
  const spoil = ({ list, bytes, at }: ReturnType<typeof fresh>) => {
    list[0].n = 2;
    bytes[0] = 2;
    at.setTime(2);
  };
  const given = fresh();
  db.exec('CREATE TABLE t; BEGIN');
  db.prepare('INSERT INTO t VALUES ?').run(given);
  spoil(given);
  for (const end of ['COMMIT', '']) {
    const [first, second] = db.prepare('SELECT t.* FROM t, generate_series(1, 2)').all();
    spoil(first as ReturnType<typeof fresh>);
    expect([second, db.prepare('SELECT * FROM t').get()]).toEqual([fresh(), fresh()]);
    db.exec(end);
  }
});
