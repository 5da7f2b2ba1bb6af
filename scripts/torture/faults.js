// Runs a workload on an engine that fails at its nth operation, for each n. A step must happen wholly or not at all.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { LmdbEngine } from '../../dist/core/storage/engines/lmdb.js';
import { MemoryEngine } from '../../dist/core/storage/engines/memory.js';
import { Database, dump, inFolder, SheafError } from './harness.js';

function workload(rows) {
  const numbers = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${rows})`;
  const together = (...statements) => ['BEGIN', ...statements, 'COMMIT'];
  return [
    together(
      'CREATE TABLE owners (id INTEGER PRIMARY KEY, name TEXT UNIQUE)',
      'CREATE TABLE things (id INTEGER PRIMARY KEY, owner INTEGER REFERENCES owners ON DELETE CASCADE, ...)',
      'CREATE TABLE log (id INTEGER PRIMARY KEY AUTOINCREMENT, what)',
      'CREATE TRIGGER gone AFTER DELETE ON things BEGIN INSERT INTO log (what) VALUES (old.id); END',
    ),
    [`${numbers} INSERT INTO owners SELECT i, 'owner ' || i FROM n WHERE i <= 20`],
    [
      `${numbers} INSERT INTO things (id, owner, info) SELECT i, 1 + i % 20, {n: i, pad: printf('%080d', i * 7919)} FROM n`,
    ],
    ['CREATE INDEX by_owner ON things (owner, info.n)'],
    together(
      'UPDATE things SET info.n = -info.n WHERE id % 3 = 0',
      'SAVEPOINT s',
      'DELETE FROM things WHERE id % 2 = 0',
      'ROLLBACK TO s',
      "INSERT INTO owners VALUES (1, 'first') ON CONFLICT (id) DO UPDATE SET name = excluded.name",
    ),
    together('UPDATE things SET owner = 2 WHERE id IN (1, 200, 400)', 'DELETE FROM owners WHERE id = 3'),
    ['DELETE FROM owners WHERE id > 10'],
    ['DROP TABLE things'],
  ];
}

/** `operation` is called before all that the engine does, and for each block of a commit. */
function watched(engine, operation) {
  const before =
    (action) =>
    (...args) => {
      operation();
      return action(...args);
    };
  function* watchedBlocks(blocks) {
    for (const block of blocks) yield before(() => block)();
  }
  return {
    snapshot: before(() => {
      const snapshot = engine.snapshot();
      return { ...snapshot, read: before(snapshot.read) };
    }),
    commit: before((commit) =>
      engine.commit({ ...commit, blocks: watchedBlocks(commit.blocks), manifest: before(commit.manifest) }),
    ),
    tryLock: before(() => engine.tryLock()),
    unlock: () => engine.unlock(),
    close() {},
  };
}

/** Through a new connection, so that no cache can hide what the engine lacks. */
function stored(engine) {
  const db = new Database('', { engine: watched(engine, () => {}) });
  assert.equal(db.pragma('integrity_check', { simple: true }), 'ok');
  const state = dump(db);
  db.close();
  return state;
}

/** Tries one step with each of its operations failing in turn, and gives how many there are. */
function tryStep(restore, step, before, after) {
  for (let failAt = 1; ; failAt++) {
    const engine = restore();
    let left = Infinity;
    const fail = () => {
      if (--left === 0) throw new Error('the engine has failed');
    };
    const db = new Database('', { engine: watched(engine, fail), cacheBytes: 60_000, workBytes: 40_000 });
    db.pragma('synchronous = off');
    left = failAt;
    let hasFailed = false;
    for (const sql of step) {
      const within = db.inTransaction ? unwatched(() => dump(db)) : undefined;
      try {
        db.exec(sql);
      } catch (error) {
        assert.ok(error instanceof SheafError, error);
        assert.equal(error.code, 'SQLITE_IOERR');
        hasFailed = true;
        if (within !== undefined && db.inTransaction) assert.ok(dump(db) === within, `${sql} was left half done`);
        if (db.inTransaction) db.exec('ROLLBACK');
        break;
      }
    }
    const wasReached = left <= 0;
    left = Infinity;
    if (hasFailed) {
      assert.ok(dump(db) === before && stored(engine) === before, `failure ${failAt} of ${step} left a trace`);
      for (const sql of step) db.exec(sql);
    }
    assert.ok(dump(db) === after && stored(engine) === after, `${step} went wrong after failure ${failAt}`);
    db.close();
    engine.close();
    if (!wasReached) return failAt - 1;

    function unwatched(work) {
      const kept = left;
      left = Infinity;
      const result = work();
      left = kept;
      return result;
    }
  }
}

export function faults({ rows, engines }) {
  return inFolder(async (folder) => {
    const [saved, path] = [join(folder, 'saved.sheaf'), join(folder, 'faults.sheaf')];
    const memory = new MemoryEngine();
    const restores = {
      memory: () => memory.clone(),
      // Its commits are staged over several transactions.
      file() {
        copyFileSync(saved, path);
        return new LmdbEngine(path, { transactionBytes: 20_000 });
      },
    };
    const model = new Database('', { engine: memory });
    const figures = Object.fromEntries(engines.map((name) => [`${name} failures`, 0]));
    for (const step of workload(rows)) {
      await model.backup(saved);
      const next = model.clone();
      for (const sql of step) next.exec(sql);
      for (const name of engines) figures[`${name} failures`] += tryStep(restores[name], step, dump(model), dump(next));
      for (const sql of step) model.exec(sql);
    }
    return figures;
  });
}
