// The life of a database as a list of steps, which takes every path that writes to the disk. The trials of power cuts and
// of failing system calls both run it. Each commit leaves a state that no other does, and SQLite says what that state is.
import Sqlite from 'better-sqlite3';
import { createDriver } from '../../dist/core/driver/index.js';
import { LmdbEngine } from '../../dist/core/storage/engines/lmdb.js';
import { Database, dump, seeded } from './harness.js';

const SCHEMA = `
  CREATE TABLE notes (id INTEGER PRIMARY KEY, tag INTEGER, body TEXT);
  CREATE INDEX by_tag ON notes (tag);
  CREATE TABLE counters (id INTEGER PRIMARY KEY, n INTEGER);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200) INSERT INTO counters SELECT i, 0 FROM n`;

/** `repeats` is about how many small commits come together. With `hasKill`, the process must die at the step `kill`. */
export function workload({ seed, repeats, hasKill }) {
  const random = seeded(seed);
  let notes = 0;
  // Records of one sector and of several.
  const note = () => {
    const body = `${random(1e9)} `.repeat(random(3) === 0 ? 50 + random(150) : 1 + random(10));
    return `INSERT INTO notes VALUES (${++notes}, ${random(20)}, '${body}')`;
  };
  const count = (times) => Array(times).fill('UPDATE counters SET n = n + 1');
  const commit = (kind, ...statements) => ({ kind, commits: [[note(), ...statements].join(';\n')] });
  const change = () =>
    [
      `UPDATE notes SET tag = tag + 1 WHERE tag = ${random(20)}`,
      `DELETE FROM notes WHERE id = ${random(notes)}`,
      `UPDATE counters SET n = n + 1 WHERE id = ${1 + random(200)}`,
    ][random(3)];
  const small = () => Array.from({ length: 1 + repeats + random(repeats) }, () => commit('small', change()));
  const group = () => ({ kind: 'group', commits: Array.from({ length: 4 + random(5) }, note) });
  const large = () => commit('large', ...Array.from({ length: 30 }, note), ...count(21));
  const step = (kind, options) => ({ kind, commits: [], options });
  return [
    step('open'),
    { kind: 'ddl', commits: [SCHEMA] },
    ...small(),
    group(),
    commit(
      'ddl',
      'CREATE TABLE extra (id INTEGER PRIMARY KEY, body TEXT)',
      'INSERT INTO extra SELECT id, body FROM notes',
    ),
    large(),
    ...small(),
    // Each fits in the log, which cannot hold all five.
    ...Array.from({ length: 5 }, () => commit('filling', ...count(18))),
    ...small(),
    step('checkpoint'),
    ...small(),
    commit('ddl', 'CREATE INDEX by_body ON notes (body)', 'DROP TABLE extra'),
    step('vacuum'),
    ...small(),
    step('close'),
    // Large commits now spill to a temporary file, and are staged over several of LMDB's transactions.
    step('open', { transactionBytes: 8000, workBytes: 30_000, cacheBytes: 50_000 }),
    ...small(),
    large(),
    commit('ddl', 'DROP INDEX by_body'),
    ...small(),
    ...(hasKill ? [step('kill'), step('open'), ...small(), group(), ...small()] : []),
    step('close'),
  ];
}

/** The state of a new database, and its state after each of these commits, according to SQLite. */
export function statesAfter(commits) {
  const sqlite = new Sqlite();
  const states = [dump(sqlite), ...commits.map((sql) => dump(sqlite.exec(sql)))];
  sqlite.close();
  return states;
}

export function stateAfter(commits) {
  const sqlite = new Sqlite().exec(commits.join(';'));
  const state = dump(sqlite);
  sqlite.close();
  return state;
}

/** Takes steps on one file. */
export class Stepper {
  db;
  #path;
  #synchronous;

  constructor(path, synchronous) {
    this.#path = path;
    this.#synchronous = synchronous;
  }

  /** Calls `onCommit` with each commit as it is acknowledged. It throws the first error once the whole step is over. */
  async take({ kind, commits, options }, onCommit) {
    switch (kind) {
      case 'open':
        return this.#open(options);
      case 'close':
        return this.db.close();
      case 'checkpoint':
        return this.db.pragma('wal_checkpoint');
      case 'vacuum':
        return this.db.exec('VACUUM');
      case 'kill':
        return process.kill(process.pid, 'SIGKILL');
      case 'group':
        return this.#commitTogether(commits, onCommit);
      default:
        for (const sql of commits) {
          this.db.transaction(() => this.#run(sql)).immediate();
          onCommit(sql);
        }
    }
  }

  /** A large commit repeats one statement, which costs more to plan than to run. */
  #run(script) {
    let statement;
    for (const sql of script.split(';\n')) {
      if (statement?.source !== sql) statement = this.db.prepare(sql);
      statement.run();
    }
  }

  #open({ transactionBytes, ...budgets } = {}) {
    const engine = transactionBytes && new LmdbEngine(this.#path, { transactionBytes });
    this.db = new Database(this.#path, { engine, ...budgets });
    this.db.pragma(`synchronous = ${this.#synchronous}`);
  }

  async #commitTogether(commits, onCommit) {
    const driver = createDriver(this.db, { synchronous: this.#synchronous });
    const outcomes = await Promise.allSettled(commits.map((sql) => driver.query(sql).then(() => onCommit(sql))));
    await driver.close();
    const failure = outcomes.find(({ status }) => status === 'rejected');
    if (failure !== undefined) throw failure.reason;
  }
}
