import { createClient } from '@libsql/client/http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ENDLESS, pipeline, post, start } from '../server.fixture.js';

describe("libSQL's client", () => {
  async function open() {
    const client = createClient({
      url: (await start({ token: 'secret' })).url,
      authToken: 'secret',
      intMode: 'bigint',
    });
    onTestFinished(() => client.close());
    await client.executeMultiple('CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT UNIQUE); SELECT 1');
    const names = async () => (await client.execute('SELECT name FROM t')).rows.map(({ name }) => name);
    return { client, names };
  }

  test("executes, and gets SQLite's five types", async () => {
    const { client } = await open();
    const inserted = await client.execute({ sql: 'INSERT INTO t VALUES (:id, $name)', args: { id: 7, $name: 'a' } });
    expect(inserted).toMatchObject({ rowsAffected: 1, lastInsertRowid: 7n });
    const { rows, columnTypes } = await client.execute({
      sql: `SELECT name, ?, typeof(?), ?, NULL, -9e999, TRUE, {a: [1]}, CAST('2020-01-02' AS TIMESTAMP) FROM t`,
      args: [2n ** 62n, 1, new Uint8Array([1, 255])],
    });
    const blob = new Uint8Array([1, 255]).buffer;
    expect(Array.from(rows[0])).toEqual([
      'a',
      2n ** 62n,
      'real',
      blob,
      null,
      -Infinity,
      1n,
      '{"a":[1]}',
      '2020-01-02 00:00:00',
    ]);
    expect(columnTypes[0]).toBe('TEXT');
  });

  test('runs a batch whole or not at all', async () => {
    const { client, names } = await open();
    const insert = (name) => ({ sql: 'INSERT INTO t (name) VALUES (?)', args: [name] });
    await client.batch([insert('a'), insert('b')], 'write');
    await expect(client.batch([insert('c'), insert('a')])).rejects.toMatchObject({ code: 'SQLITE_CONSTRAINT_UNIQUE' });
    await expect(client.batch([insert('d')], 'read')).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
    expect(await names()).toEqual(['a', 'b']);
  });

  test.each([
    ['commit', ['a']],
    ['rollback', []],
  ])('ends an interactive transaction with %s', async (end, kept) => {
    const { client, names } = await open();
    const transaction = await client.transaction('write');
    await transaction.execute(`INSERT INTO t (name) VALUES ('a')`);
    expect([(await transaction.execute('SELECT * FROM t')).rows.length, await names()]).toEqual([1, []]);
    await transaction[end]();
    expect(await names()).toEqual(kept);
  });
});

const integer = (n) => ({ type: 'integer', value: String(n) });

test('a pipeline runs every request, past errors', async () => {
  const named = (name) => ({
    sql: 'SELECT ?, :b',
    args: [integer(1), integer(2)],
    named_args: [{ name, value: integer(3) }],
  });
  const requests = [
    { type: 'store_sql', sql_id: 1, sql: '/* why */ EXPLAIN SELECT :a, ?' },
    { type: 'describe', sql_id: 1 },
    { type: 'close_sql', sql_id: 1 },
    { type: 'execute', stmt: { sql_id: 1 } },
    { type: 'execute', stmt: named('b') },
    { type: 'execute', stmt: named('c') },
    { type: 'execute', stmt: { sql: 'SELECT 1', want_rows: false } },
    { type: 'sequence', sql: 'BEGIN; SELECT 1' },
    { type: 'get_autocommit' },
    { type: 'close' },
    { type: 'get_autocommit' },
  ];
  const { json } = await post(await start(), '/v3/pipeline', { baton: null, requests });
  expect(json.baton).toBe(null);
  expect(json.results.map(({ response, error }) => error?.message ?? response.result ?? response)).toMatchObject([
    { type: 'store_sql' },
    { params: [{ name: ':a' }, { name: null }], is_explain: true, is_readonly: true },
    { type: 'close_sql' },
    'no SQL is stored under 1',
    { rows: [[integer(1), integer(3)]] },
    'the statement has no parameter named c',
    { rows: [] },
    { type: 'sequence' },
    { is_autocommit: false },
    { type: 'close' },
    'the stream is closed',
  ]);
});

test('a cursor gives a batch as lines', async () => {
  const failed = { type: 'and', conds: [{ type: 'error', step: 1 }, { type: 'is_autocommit' }] };
  const steps = [
    { stmt: { sql: 'SELECT 1 AS n' } },
    { stmt: { sql: 'SELECT nothing' } },
    { condition: { type: 'not', cond: failed }, stmt: { sql: 'SELECT 2' } },
  ];
  const { text } = await post(await start(), '/v3/cursor', { baton: null, batch: { steps } });
  expect(text.trimEnd().split('\n').map(JSON.parse)).toMatchObject([
    { baton: expect.any(String) },
    { type: 'step_begin', step: 0, cols: [{ name: 'n' }] },
    { type: 'row', row: [integer(1)] },
    { type: 'step_end' },
    { type: 'step_error', step: 1 },
  ]);
});

test("a stream's pragmas and temporary tables never reach the next", async () => {
  const server = await start();
  const once = async (sql) =>
    (await post(server, '/v2/pipeline', { requests: [{ type: 'execute', stmt: { sql } }, { type: 'close' }] })).json
      .results[0];
  await once('PRAGMA foreign_keys = OFF');
  expect((await once('PRAGMA foreign_keys')).response.result.rows).toEqual([[integer(1)]]);
  await once('CREATE TEMP TABLE mine (n)');
  expect((await once('SELECT * FROM mine')).error.message).toMatch('no such table');
});

test('a malformed body is refused, and none of it runs', async () => {
  const server = await start();
  const create = { type: 'execute', stmt: { sql: 'CREATE TABLE t' } };
  const deep = `${'{"type":"not","cond":'.repeat(20_000)}{}${'}'.repeat(20_000)}`;
  const bodies = [
    '{',
    'null',
    { requests: 1 },
    { requests: [create, { type: 'constructor' }] },
    { requests: [create, { type: 'execute', stmt: {} }] },
    { requests: [create, { type: 'execute', stmt: { sql: 'SELECT ?', args: [{ type: 'integer', value: '1.5' }] } }] },
    { requests: [{ type: 'batch', batch: { steps: [{ ...create, condition: { type: 'ok', step: 0 } }] } }] },
    `{"requests":[{"type":"batch","batch":{"steps":[{"condition":${deep}}]}}]}`,
  ];
  for (const body of bodies) expect((await post(server, '/v3/pipeline', body)).json.code).toBe('BAD_REQUEST');
  expect((await pipeline(server, ['SELECT * FROM sqlite_schema'])).json.results[0].response.result.rows).toEqual([]);
});

describe('in every kind of request', () => {
  const asSteps = (statements) => ({ steps: statements.map((stmt) => ({ stmt })) });
  const inPipeline = (requests) => ['/v3/pipeline', { requests }];
  const KINDS = {
    execute: (statements) => inPipeline(statements.map((stmt) => ({ type: 'execute', stmt }))),
    batch: (statements) => inPipeline([{ type: 'batch', batch: asSteps(statements) }]),
    cursor: (statements) => ['/v3/cursor', { batch: asSteps(statements) }],
    sequence: (statements) => inPipeline([{ type: 'sequence', sql: statements.map(({ sql }) => sql).join('\n;') }]),
  };

  test.each(Object.keys(KINDS))('a read-only transaction refuses writes: %s', async (kind) => {
    const server = await start();
    await pipeline(server, ['CREATE TABLE t (a)']);
    for (const begin of [
      'BEGIN TRANSACTION READONLY',
      '/* a */ begin -- b\n readonly',
      'BEGIN READONLY TRANSACTION;',
    ]) {
      const statements = ["SELECT ';begin readonly;'", begin, 'INSERT INTO t VALUES (1)'].map((sql) => ({ sql }));
      expect((await post(server, ...KINDS[kind](statements))).text).toContain('SQLITE_READONLY');
    }
  });

  test.each(['execute', 'batch', 'cursor'])('unwanted rows are neither sent nor counted: %s', async (kind) => {
    const server = await start({ limits: { resultBytes: 1000 } });
    await pipeline(server, ['CREATE TABLE t (a)']);
    const statements = [
      "SELECT 'secret' AS a FROM generate_series(1, 999)",
      "INSERT INTO t VALUES ('secret') RETURNING a",
    ];
    const { text } = await post(server, ...KINDS[kind](statements.map((sql) => ({ sql, want_rows: false }))));
    expect(text).toContain('"affected_row_count":1');
    expect(text).not.toMatch(/secret|error":\{|errors":\[\{/);
  });
});

test("the server's limits hold inside a trigger, and for the rows of RETURNING", async () => {
  const server = await start({ limits: { statementTimeout: 200, statementBytes: 1e6 } });
  const { json } = await pipeline(server, [
    'CREATE TABLE t (a)',
    'INSERT INTO t SELECT value FROM generate_series(1, 100) RETURNING zeroblob(100000)',
    `CREATE TRIGGER slow AFTER INSERT ON t BEGIN SELECT (${ENDLESS} SELECT count(*) FROM c); END`,
    'INSERT INTO t VALUES (1)',
  ]);
  expect(json.results.map(({ error }) => error?.code)).toEqual([
    undefined,
    'SQLITE_TOOBIG',
    undefined,
    'SQLITE_INTERRUPT',
  ]);
});
