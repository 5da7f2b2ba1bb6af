import { expect, test } from 'vitest';
import { Database } from '../index.js';

test.each(['native', 'sqlite'] as const)(
  "expand puts an open table's fields under that table, with %s types",
  (types) => {
    const db = new Database(':memory:', { types });
    db.exec(
      "CREATE TABLE notes; CREATE TABLE tags (name); INSERT INTO notes VALUES {a: 'x'}; INSERT INTO tags VALUES (1)",
    );
    const statement = db.prepare('SELECT *, 2 AS two FROM notes, tags').expand();
    expect(statement.all()).toEqual([{ notes: { a: 'x' }, tags: { name: 1 }, $: { two: 2 } }]);
    expect(statement.expand(false).get()).toEqual({ a: 'x', name: 1, two: 2 });
  },
);

test('a statement is busy until its last iterator ends', () => {
  const db = new Database();
  const statement = db.prepare('VALUES (1), (2)').pluck();
  const [first, second] = [statement.iterate(), statement.iterate()];
  first.return?.();
  expect([statement.database === db, statement.busy]).toEqual([true, true]);
  expect([[...second], statement.busy]).toEqual([[1, 2], false]);
});

test('any typed array is the blob of its bytes', () => {
  const db = new Database().function('bytes', () => new DataView(Uint8Array.of(1, 2, 3).buffer, 1));
  const row = db
    .prepare('SELECT hex(?), hex(bytes())')
    .raw()
    .get(new Int16Array([0, -1, 0]).subarray(1, 2));
  expect(row).toEqual(['FFFF', '0203']);
});

test('verbose is told of each statement, and can stop it', () => {
  const log: string[] = [];
  const db = new Database(':memory:', {
    verbose(sql) {
      if (log.push(sql) > 4) throw new Error('enough');
    },
  });
  db.exec('CREATE TABLE t (a)').kv.set('unlogged', 1);
  db.transaction(() => db.prepare('INSERT INTO t VALUES ([?, ?])').run(true, { b: 1 }))();
  expect(log).toEqual(['CREATE TABLE t (a)', 'BEGIN', 'INSERT INTO t VALUES ([TRUE, {"b": 1}])', 'COMMIT']);
  expect(() => db.exec('DROP TABLE t')).toThrow('enough');
  expect(new Database(db.serialize()).prepare('SELECT * FROM t').all()).toHaveLength(1);
  expect(() => new Database(':memory:', { verbose: true })).toThrow('the option verbose must be a function');
});
