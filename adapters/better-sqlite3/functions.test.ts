import { describe, expect, test } from 'vitest';
import Database from './index.js';
import { compareWithOracle, outcome } from './oracle.fixture.js';

const SET_UP = 'CREATE TABLE t (n); INSERT INTO t VALUES (1), (2), (3)';
const RESULTS = [undefined, 1, 0.5, Number.NaN, 2n, 2n ** 64n, 'a', true, new Date(0), {}, [], new Float32Array([1])];

const query = (db, sql) => [sql, outcome(() => db.prepare(sql).raw().all())];

describe('functions', () => {
  compareWithOracle(SET_UP, {
    results: (db) =>
      RESULTS.map((result) => {
        db.function('f', () => result).aggregate('g', { step() {}, result: () => result });
        return [query(db, 'SELECT f(), typeof(f())'), query(db, 'SELECT g()')];
      }),
    arguments: (db) => {
      const seen = [];
      const note = (...args) => void seen.push(args);
      db.function('small', { varargs: true }, note).defaultSafeIntegers().function('big', { varargs: true }, note);
      const list = "1, 1.0, 1 = 1, 9007199254740993, x'00', json('[1]'), NULL";
      db.exec(`SELECT small(${list}), big(${list})`);
      return seen;
    },
    'an exact number of arguments wins over varargs': (db) => {
      db.function('f', (_) => 'one').function('f', { varargs: true }, () => 'any');
      return query(
        db.function('abs', { varargs: true }, () => 'mine'),
        'SELECT f(1), f(1, 2), abs(1)',
      );
    },
    'whatever is thrown comes through': (db) =>
      [null, 'text', new RangeError('mine')].map((thrown) => {
        db.function('f', () => {
          throw thrown;
        });
        return query(db, 'SELECT f()');
      }),
    directOnly: (db) => {
      const options = { directOnly: true, deterministic: true };
      db.function('f', options, (n) => n).aggregate('g', { ...options, step: (_, n) => n });
      db.table('h', { ...options, columns: ['a'], *rows() {} });
      return [
        'SELECT f(1), g(1), (SELECT * FROM h)',
        'CREATE VIEW a AS SELECT (SELECT f(1)); SELECT * FROM a',
        'CREATE VIEW b AS SELECT g(1); SELECT * FROM b',
        'CREATE VIEW c AS SELECT * FROM h; SELECT * FROM c',
        'CREATE TEMP VIEW d AS SELECT f(1); SELECT * FROM d',
        'CREATE TRIGGER e AFTER DELETE ON t BEGIN SELECT f(1); END; DELETE FROM t',
        'CREATE TABLE u (a CHECK (f(a))); INSERT INTO u VALUES (1)',
        'CREATE TABLE v (a DEFAULT (f(1))); INSERT INTO v DEFAULT VALUES',
        'CREATE INDEX w ON t (f(n))',
      ].map((sql) => [sql, outcome(() => void db.exec(sql))]);
    },
    'a window starts once for each partition, and needs inverse': (db) => {
      let starts = 0;
      const sum = { start: () => 100 * ++starts, step: (total, n) => total + n };
      db.aggregate('plain', sum).aggregate('moving', { ...sum, inverse: (total, n) => total - n });
      return [
        'moving(n) OVER (ORDER BY n ROWS 1 PRECEDING) FROM t',
        'moving(n) OVER (PARTITION BY n % 2) FROM t ORDER BY n',
        'moving(n) OVER () FROM t WHERE n > 3',
        'plain(n) OVER () FROM t',
      ].map((rest) => [query(db, `SELECT ${rest}`), starts]);
    },
    'start may be undefined': (db) =>
      [{}, { start: undefined }].map((options) =>
        query(db.aggregate('g', { ...options, step: (state) => String(state) }), 'SELECT g()'),
      ),
  });
});

function withPairs(db, calls = []) {
  return db.table('pairs', {
    columns: ['Sum', 'b c'],
    parameters: ['x', 'Y'],
    *rows(x, y) {
      calls.push([x, y]);
      yield [(x ?? 0) + (y ?? 0), 'first'];
      yield { 'b c': 'second', Sum: 0 };
    },
  });
}

describe('tables', () => {
  compareWithOracle(SET_UP, {
    'arguments come from the call or from conditions': (db) => {
      const calls = [];
      withPairs(db, calls);
      return [
        ...['PAIRS', 'pairs(1)', 'pairs(1, 2)', 'pairs(1, NULL)', 'pairs(1, 2, 3)', 'pairs(1) WHERE sum > 0'],
        ...['y = 2', '2 = x AND y = x', 'x = 1 AND x = 2', 'x > 1', 'x IS 1', "y LIKE 'a'"].map(
          (condition) => `pairs WHERE ${condition}`,
        ),
        ...['t, pairs(n)', 'pairs JOIN t ON x = n', 't LEFT JOIN pairs ON y = n AND sum = 2'],
      ].map((from) => [query(db, `SELECT pairs.rowid, pairs.*, x, y FROM ${from}`), calls.splice(0)]);
    },
    'rows that are yielded': (db) =>
      [1, null, [], [1, 2], { b: 1 }, {}, ...RESULTS.map((cell) => [cell])].map((row) => {
        db.table('one', {
          columns: ['a'],
          *rows() {
            yield row;
          },
        });
        return query(db, 'SELECT a, typeof(a) FROM one');
      }),
    'bad definitions': (db) =>
      [
        ...[{ rows() {} }, { async *rows() {} }, { columns: [] }, { columns: ['a', 'a'] }, { columns: [1] }],
        ...[{ parameters: ['a'] }, { parameters: ['b', 'b'] }, { parameters: undefined }, { safeIntegers: 1 }],
      ].map((part) => outcome(() => db.table('one', { columns: ['a'], *rows() {}, ...part }))),
    'a table of the database hides one of the same name': (db) =>
      query(withPairs(db).exec('CREATE TABLE pairs AS SELECT 1'), 'SELECT * FROM pairs'),
  });

  test('IN on a parameter is refused, and does not leave the argument out', () => {
    expect(() => withPairs(new Database()).prepare('SELECT * FROM pairs WHERE x IN (1, 2)')).toThrow("'=' operator");
  });
});
