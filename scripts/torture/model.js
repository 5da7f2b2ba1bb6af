// Storage bugs hide in sequences that nobody thinks of: a rollback after a spill, under a reader, after another process's
// checkpoint. So this makes seeded sequences at random, and takes each step on Sheaf and on SQLite in WAL mode, which
// isolates connections in the same way. Every row, count of changes and error code must agree.
//
// Each side has a writer, a reader in the same thread, and a peer, which for Sheaf is a second process. Sheaf has one more
// connection, which keeps an iterator open. Its budgets are so small that blocks are evicted and transactions spill.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { Database, emptyFolder, inMemoryFolder, perform, seeded } from './harness.js';
import { SET_UP, statements } from './model-statements.js';
import { Peer } from './peer.js';

const EVERYTHING = [
  "SELECT type, name FROM sqlite_schema WHERE name NOT LIKE 'sqlite%' ORDER BY name",
  'SELECT * FROM items ORDER BY id',
  'SELECT * FROM tags ORDER BY name, item',
  'SELECT * FROM scratch ORDER BY id',
  'PRAGMA integrity_check',
];
const STEPS_BETWEEN_AUDITS = 250;

/** How often each of `Run`'s steps is taken. */
const WEIGHTS = {
  write: 60,
  read: 20,
  define: 5,
  beginOrEnd: 16,
  savepoint: 20,
  readBeside: 12,
  iterate: 12,
  peerReads: 12,
  peerWrites: 12,
  peerBeginsOrEnds: 3,
  checkpoint: 1,
  reopen: 2,
};
const STEPS = Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name));

/** One database on each side, from its creation on. */
class Run {
  history = [];
  #path;
  #peer;
  #random;
  #sql;
  #figures;
  #sheaf;
  #sqlite;
  /** The open iterator, and the rows that it has yet to give. */
  #iteration;

  constructor(folder, peer, seed, figures) {
    this.#path = join(folder, 'model.sheaf');
    this.#peer = peer;
    this.#random = seeded(seed);
    this.#sql = statements(this.#random);
    this.#figures = figures;
    const connect = () =>
      new Sqlite(join(folder, 'model.sqlite')).exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF');
    this.#sqlite = { writer: connect(), reader: connect(), peer: connect() };
  }

  async take(count) {
    this.#open();
    for (const { writer } of [this.#sheaf, this.#sqlite]) writer.exec(SET_UP);
    await this.#peer.ask('open', this.#path, this.#budgets());
    for (let step = 1; step <= count; step++) {
      await this[STEPS[this.#random(STEPS.length)]]();
      if (step % STEPS_BETWEEN_AUDITS === 0) await this.#audit(['writer', 'reader', 'peer'][this.#random(3)]);
    }
    await this.#peer.ask('close');
    this.#close();
    this.#open();
    await this.#audit('writer');
    this.#figures.mostBytes = Math.max(this.#figures.mostBytes, statSync(this.#path).size);
  }

  end() {
    this.#close();
    for (const connection of Object.values(this.#sqlite)) connection.close();
  }

  #budgets() {
    return { cacheBytes: [1, 30_000, 200_000][this.#random(3)], workBytes: [5000, 50_000, 1_000_000][this.#random(3)] };
  }

  #open() {
    const budgets = this.#budgets();
    this.history.push(`open with ${JSON.stringify(budgets)}`);
    const connect = () => new Database(this.#path, budgets);
    this.#sheaf = { writer: connect(), reader: connect(), iterating: connect() };
  }

  /** This rolls back the writer's transaction. */
  #close() {
    this.#stopIterating();
    for (const connection of Object.values(this.#sheaf ?? {})) connection.close();
    if (this.#isWriting) this.#sqlite.writer.exec('ROLLBACK');
  }

  get #isWriting() {
    return this.#sqlite.writer.inTransaction;
  }

  async #compare(who, sql) {
    this.history.push(`${who}: ${sql}`);
    const actual = who === 'peer' ? await this.#peer.ask('perform', sql) : perform(this.#sheaf[who], sql);
    const expected = perform(this.#sqlite[who], sql);
    if (JSON.stringify(actual) !== JSON.stringify(expected)) assert.deepEqual(actual, expected);
    this.#figures.statements++;
    if (who === 'peer') this.#figures.inSecondProcess++;
    if (expected.error?.startsWith('SQLITE_CONSTRAINT')) this.#figures.brokeConstraint++;
    if (sql.startsWith('ROLLBACK') && expected.error === undefined) this.#figures.rollbacks++;
  }

  async #audit(who) {
    for (const sql of EVERYTHING) await this.#compare(who, sql);
  }

  write() {
    return this.#compare('writer', this.#sql.write());
  }

  read() {
    return this.#compare('writer', this.#sql.read());
  }

  define() {
    return this.#compare('writer', this.#sql.definition());
  }

  beginOrEnd() {
    const end = this.#random(3) === 0 ? 'ROLLBACK' : 'COMMIT';
    return this.#compare('writer', this.#isWriting ? end : 'BEGIN IMMEDIATE');
  }

  /** The name may be of no savepoint, or of several. */
  async savepoint() {
    const verb = ['SAVEPOINT', 'SAVEPOINT', 'ROLLBACK TO', 'ROLLBACK TO', 'RELEASE'][this.#random(5)];
    if (this.#isWriting) await this.#compare('writer', `${verb} s${this.#random(2)}`);
  }

  readBeside() {
    return this.#compare('reader', this.#sql.read());
  }

  /** An iterator must go on giving the rows of its first moment, whatever is committed or rolled back meanwhile. */
  iterate() {
    if (this.#iteration === undefined) {
      const sql = this.#sql.scan();
      this.history.push(`start to iterate: ${sql}`);
      const expected = this.#sqlite.reader.prepare(sql).raw().all();
      this.#iteration = { rows: this.#sheaf.iterating.prepare(sql).raw().iterate(), expected };
      this.#figures.iterators++;
    }
    const { rows, expected } = this.#iteration;
    const count = 1 + this.#random(600);
    this.history.push(`take ${count} rows`);
    const taken = Array.from({ length: count }, () => rows.next().value).filter(Boolean);
    assert.deepEqual(taken, expected.splice(0, count));
    if (taken.length < count || this.#random(8) === 0) this.#stopIterating();
  }

  #stopIterating() {
    this.#iteration?.rows.return();
    this.#iteration = undefined;
  }

  peerReads() {
    return this.#compare('peer', this.#sql.read());
  }

  async peerWrites() {
    if (this.#isWriting || this.#sqlite.peer.inTransaction) return;
    await this.#compare('peer', this.#random(10) === 0 ? this.#sql.definition() : this.#sql.write());
  }

  /** Its snapshot must outlast the writer's commits and checkpoints. */
  async peerBeginsOrEnds() {
    if (this.#sqlite.peer.inTransaction) return this.#compare('peer', 'COMMIT');
    await this.#compare('peer', 'BEGIN');
    await this.#compare('peer', 'SELECT count(*) FROM items');
  }

  checkpoint() {
    if (this.#isWriting) return;
    this.history.push('writer: PRAGMA wal_checkpoint');
    this.#sheaf.writer.pragma('wal_checkpoint');
  }

  /** This process, the second, or both. While the second is away, the first may vacuum. */
  async reopen() {
    const [isHere, isThere] = [
      [true, false],
      [false, true],
      [true, true],
    ][this.#random(3)];
    this.history.push(`reopen ${JSON.stringify({ isHere, isThere })}`);
    this.#figures.reopenings++;
    if (isThere) await this.#peer.ask('close');
    if (isThere && this.#sqlite.peer.inTransaction) this.#sqlite.peer.exec('ROLLBACK');
    if (isHere) {
      this.#close();
      this.#open();
    }
    if (isThere && !this.#isWriting && this.#random(2) === 0) {
      this.history.push('writer: VACUUM');
      this.#sheaf.writer.exec('VACUUM');
    }
    if (isThere) await this.#peer.ask('open', this.#path, this.#budgets());
  }
}

export function model({ runs, steps, seed }) {
  return inMemoryFolder(async (folder) => {
    const figures = {
      statements: 0,
      inSecondProcess: 0,
      brokeConstraint: 0,
      rollbacks: 0,
      iterators: 0,
      reopenings: 0,
      mostBytes: 0,
    };
    const peer = new Peer();
    try {
      for (let index = 0; index < runs; index++) {
        const run = new Run(emptyFolder(join(folder, 'run')), peer, seed * 1000 + index, figures);
        try {
          await run.take(steps);
        } catch (cause) {
          const last = run.history.slice(-15).join('\n');
          throw new Error(`Sheaf and SQLite differ in run ${index} of seed ${seed}, at the end of:\n${last}`, {
            cause,
          });
        } finally {
          run.end();
        }
      }
    } finally {
      await peer.kill();
    }
    return figures;
  });
}
