import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { countRows, fill, scratchFolder } from '../../core/database/process.fixture.js';
import Database, { SqliteError } from './index.js';
import { compareWithOracle, outcome } from './oracle.fixture.js';

const SET_UP = `
  CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE CHECK (name <> ''));
  CREATE TABLE posts (id INTEGER PRIMARY KEY, author REFERENCES users, title VARCHAR(80));
  CREATE VIEW names AS SELECT name, 1 AS one FROM users;
  INSERT INTO users VALUES (1, 'Ada'), (2, 'Bo');
  INSERT INTO posts VALUES (7, 1, 'Notes')`;

const ODD = [undefined, null, 0, 1, '', 'x', true, false, {}, () => {}];

/** One use of each part of the API. */
function usesOf(db) {
  const [read, write] = [db.prepare('SELECT 1'), db.prepare('DELETE FROM posts')];
  const inTransaction = db.transaction(() => 1);
  const uses = [
    ...[() => db.prepare('SELECT 1'), () => db.exec(''), () => db.pragma('user_version'), () => db.serialize()],
    ...[() => db.function('f', () => 1), () => db.aggregate('g', { step() {} }), inTransaction],
    ...[() => db.table('h', { columns: ['a'], *rows() {} }), () => db.defaultSafeIntegers(false)],
    ...['get', 'all', 'run', 'columns', 'pluck', 'raw', 'expand', 'safeIntegers'].map((method) => () => read[method]()),
    ...[() => [...read.iterate()], () => write.run(), () => write.bind(), () => db.close()],
  ];
  return () => uses.map((use) => outcome(() => void use()));
}

compareWithOracle(SET_UP, {
  'the constructor': (db, Constructor) => {
    class Mine extends Constructor {}
    const instances = [db, Constructor(), new Mine(' :memory: '), new Constructor(db.serialize(), { readonly: true })];
    return instances.map((each) => [inspect(each), each instanceof Constructor, each.constructor === Constructor]);
  },
  'bad options': (_, Constructor) =>
    ['readonly', 'readOnly', 'memory', 'fileMustExist', 'timeout', 'verbose', 'unknown'].map((name) =>
      [...ODD, -1, 1.5, 2 ** 31].map((value) => outcome(() => new Constructor(':memory:', { [name]: value }).open)),
    ),
  'bad arguments': (db) =>
    ['prepare', 'exec', 'pragma', 'transaction', 'function', 'aggregate', 'unsafeMode', 'defaultSafeIntegers'].map(
      (method) => ODD.map((first) => ODD.map((second) => outcome(() => void db[method](first, second)))),
    ),
  'a database behind a proxy': (db) => new Proxy(db, {}).prepare('SELECT count(*) FROM users').get(),
  SqliteError: (_, { SqliteError }) =>
    [SqliteError(1, 'A'), new SqliteError('b', 'B')].map((error) => [
      [String(error), { ...error }, error instanceof SqliteError, error instanceof Error],
      outcome(() => SqliteError('no code')),
    ]),
  'errors of SQL': (db) =>
    [
      ...['', '-- nothing', 'SELECT 1; SELECT 2', 'SELEC 1', 'SELECT * FORM users', 'SELECT (1', "SELECT 'a", 'COMMIT'],
      ...['SELECT * FROM user', 'SELECT nme FROM users', 'SELECT users.nme FROM users', 'SELECT lenght(1)'],
      ...['SELECT id FROM users, posts', 'SELECT "nobody"', 'UPDATE users SET nme = 1', 'DROP TABLE user'],
      ...['INSERT INTO users (nme) VALUES (1)', 'INSERT INTO users VALUES (1)', 'CREATE TABLE users (a)'],
      ...["(3, 'Ada')", "(1, 'Cy')", '(3, NULL)', "(3, '')", "('x', 'Cy')"].map(
        (row) => `INSERT INTO users VALUES ${row}`,
      ),
      ...['DELETE FROM users', 'DELETE FROM names', "SELECT json('{')", 'ALTER TABLE users DROP nme', 'RELEASE a'],
      ...['CREATE INDEX i ON users (nme)', 'SELECT abs(-9223372036854775808)', 'SELECT 1 ORDER BY 2'],
    ].map((sql) => [sql, outcome(() => db.prepare(sql).run())]),
  'what a statement says of itself': (db) =>
    [
      ...['SELECT * FROM names', 'DELETE FROM posts', 'DELETE FROM posts RETURNING title', 'BEGIN', 'BEGIN IMMEDIATE'],
      ...['COMMIT', 'DROP TABLE IF EXISTS gone', 'PRAGMA user_version = 1', 'PRAGMA foreign_keys = 1', 'VACUUM'],
    ].map((sql) => {
      const statement = db.prepare(sql);
      const { reader, readonly, source, busy, database } = statement;
      const changed = outcome(() => Reflect.set(statement, 'source', ''));
      return [
        reader,
        readonly,
        source,
        busy,
        database === db,
        changed,
        inspect(statement),
        outcome(() => statement.columns()),
      ];
    }),
  'the shapes of rows': (db) => {
    const statement = db.prepare(`SELECT u.*, p.id, p.title AS heading, n.*, u.id + 1, (SELECT name FROM users)
      FROM users u LEFT JOIN posts p ON author = u.id JOIN names n USING (name) ORDER BY u.id`);
    const changes = [['expand'], ['raw', false], ['pluck'], ['expand', false], ['raw'], ['raw', false], ['pluck', 1]];
    return changes.map(([method, ...args]) =>
      outcome(() => [statement[method](...args).get(), [...statement.iterate()]]),
    );
  },
  'counts of changes, and large rowids': (db) =>
    ["INSERT INTO users VALUES (9007199254740993, 'Cy')", 'UPDATE users SET name = name', 'SELECT 1', 'BEGIN'].map(
      (sql, index) =>
        db
          .prepare(sql)
          .safeIntegers(index === 1)
          .run(),
    ),
  'bound statements': (db) => {
    const bytes = Buffer.from('ab');
    const statement = db.prepare('SELECT ?').bind(bytes);
    bytes.fill(0);
    return [() => statement.get(), () => statement.get(1), () => statement.bind(1)].map(outcome);
  },
  'what is refused during an iteration': (db) => {
    const use = usesOf(db);
    const statement = db.prepare('SELECT * FROM users');
    const rows = statement.iterate();
    const during = [statement.busy, outcome(() => statement.get()), use(), db.unsafeMode() && use()];
    return [during, rows.next(), rows.return(), rows.next(), statement.busy, use()];
  },
  'what is refused inside a function': (db) => {
    const use = usesOf(db);
    return db
      .function('inside', () => JSON.stringify(use()))
      .prepare('SELECT inside()')
      .get();
  },
  'what is refused after closing': (db) => {
    const use = usesOf(db);
    return [db.exec('BEGIN').close().inTransaction, use()];
  },
  'an iterator that fails is closed': (db) => {
    const statement = db.prepare('SELECT json(name) FROM users');
    const rows = statement.iterate();
    return [outcome(() => rows.next()), statement.busy, rows.next(), db.close().open];
  },
  transactions: (db) => {
    const add = db.transaction(function (name) {
      db.prepare('INSERT INTO users (name) VALUES (?)').run(name);
      return [this, db.inTransaction];
    });
    const addEach = db.transaction((names) => names.map((name) => outcome(() => add.call('self', name))));
    const refused = [async () => {}, () => Promise.resolve()].map((body) => outcome(db.transaction(body)));
    const links = [add.default === add, add.immediate.deferred === add.deferred, add.exclusive.database === db];
    return [addEach.exclusive(['Cy', 'Ada', 'Di']), refused, links, db.prepare('SELECT * FROM users').all()];
  },
  verbose: (_, Constructor) => {
    const log = [];
    const db = new Constructor('', { verbose: (sql) => log.push(sql) });
    db.exec(' /* first */ CREATE TABLE t (a) ; -- second\n SELECT ? /* ; */ ;; SELECT 2');
    const statement = db.prepare(" SELECT ?, '?', :a, (SELECT :a) -- ?\n; -- after");
    for (const a of [1, -0, 1e30, -Infinity, 2n, null, "it's", `a${'é'.repeat(20)}`, Buffer.alloc(40, 171)])
      statement.get(0.5, { a });
    db.transaction(() => db.pragma('user_version')).immediate();
    return log;
  },
});

test('require gives the constructor, and import the same one', () => {
  const script = `const Database = require('sheafdb/better-sqlite3');
    import('sheafdb/better-sqlite3').then((module) =>
      console.log(Database().prepare('SELECT 1').get(), module.default === Database, module.SqliteError === Database.SqliteError))`;
  expect(execFileSync(process.execPath, ['--input-type=commonjs', '-e', script], { encoding: 'utf8' })).toBe(
    "{ '1': 1 } true true\n",
  );
});

test("an error's cause has what Sheaf adds to SQLite's message", () => {
  const cause = expect.objectContaining({ message: 'no such table: user (did you mean users?)' });
  expect(() => new Database().exec(`${SET_UP}; DROP TABLE user`)).toThrow(expect.objectContaining({ cause }));
});

test('what Sheaf lacks is refused by name', () => {
  const db = new Database();
  expect(() => db.loadExtension('vec0')).toThrow("cannot load vec0: Sheaf does not run SQLite's extensions");
  expect(() => db.table('csv', () => {})).toThrow('no CREATE VIRTUAL TABLE');
  expect(() => db.serialize({ attached: 'other' })).toThrow('unknown database other');
});

test('a second writer, and a missing file, give a SqliteError', () => {
  const path = join(scratchFolder(), 'a.sheaf');
  expect(() => new Database(path, { fileMustExist: true })).toThrow(SqliteError);
  expect(() => new Database(join(path, 'b'))).toThrow(TypeError);
  const [first, second] = [new Database(path).exec('BEGIN IMMEDIATE'), new Database(path)];
  const refusal = { threw: 'SqliteError', message: 'database is locked', code: 'SQLITE_BUSY' };
  expect(outcome(() => second.exec('CREATE TABLE t (a)'))).toEqual(refusal);
  for (const db of [first, second]) db.close();
});

describe('backup', () => {
  test('goes at the pace that progress asks for', async () => {
    const path = join(scratchFolder(), 'copy.sheaf');
    const remaining = [];
    const paces = [0, 3, undefined, Infinity];
    const progress = ({ remainingPages }) => paces[remaining.push(remainingPages) - 1];
    const { totalPages } = await new Database().exec(fill(20_000)).backup(path, { progress });
    expect(remaining).toEqual([totalPages, totalPages, totalPages - 3, totalPages - 6]);
    const copy = new Database(path);
    expect(countRows(copy)).toBe(20_000);
    copy.close();
  });

  test.each([
    ['progress returns no number', () => 'more', 'Expected progress callback to return a number'],
    ['the connection is closed', (db) => void db.close(), 'The database connection is not open'],
  ])('leaves nothing if %s', async (_, act, message) => {
    const folder = scratchFolder();
    const db = new Database().exec(fill(10));
    await expect(db.backup(join(folder, 'copy'), { progress: () => act(db) })).rejects.toThrow(message);
    expect(readdirSync(folder)).toEqual([]);
  });

  test('of an empty database makes a file', async () => {
    const path = join(scratchFolder(), 'copy.sheaf');
    await new Database().backup(path);
    expect(existsSync(path)).toBe(true);
  });
});
