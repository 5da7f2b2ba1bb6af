import assert from 'node:assert/strict';
import { Database, type EngineCommit, type EngineSnapshot, type StorageEngine } from '../core/index.js';
import type { ConformanceTest } from './suite.js';

export interface StorageEngineOptions<Engine extends StorageEngine> {
  /** A new, empty engine. Each test calls it once, and closes the engine. */
  open(): Engine;
  /** For an engine that lasts: another on the same data as one that has been closed. */
  reopen?(closed: Engine): Engine;
}

/**
 * What a database relies on its storage engine for, as tests for any framework.
 *
 * @example
 * const tests = storageEngineTests({ open: () => new MyEngine() });
 * for (const { name, skipped, run } of tests) test.skipIf(skipped)(name, run);
 */
export function storageEngineTests<Engine extends StorageEngine>(
  options: StorageEngineOptions<Engine>,
): ConformanceTest[] {
  const { open, reopen } = options;
  const feature = 'Storage engine';
  const rules = Object.entries(RULES).map(([name, rule]) => ({ feature, name, run: async () => using(open(), rule) }));
  return [
    ...rules,
    { feature, name: 'carries a database', run: async () => carryDatabase(open()) },
    {
      feature,
      name: 'keeps its commits when it is closed and opened again',
      skipped: reopen === undefined ? 'the engine cannot be reopened' : undefined,
      async run() {
        assert.ok(reopen);
        const engine = open();
        using(engine, () => {
          commit(engine, 0, [1, 2]);
          commit(engine, 1, [3], { removed: [1], durability: 'off' });
        });
        using(reopen(engine), (again) => assert.deepEqual(latest(again), { version: 2, blocks: [2, 3] }));
      },
    },
  ];
}

function using(engine: StorageEngine, work: (engine: StorageEngine) => void): void {
  try {
    work(engine);
  } finally {
    engine.close();
  }
}

/** Ids are sparse, and sizes lie on both sides of a page. */
const IDS = [1, 2, 3, 4, 255, 256, 65_536, 2 ** 32 + 1];

const blockOf = (id: number): Buffer => Buffer.alloc([1, 100, 4072, 4073, 300_000][id % 5], `block ${id};`);
const manifestOf = (version: number): Buffer => Buffer.from(`manifest ${version}`);

/** Commits the blocks with the writer's turn, as a database does. */
function commit(engine: StorageEngine, base: number, ids: readonly number[], rest: Partial<EngineCommit> = {}): void {
  assert.ok(engine.tryLock(), "the writer's turn is free");
  try {
    const blocks = ids.map((id) => [id, blockOf(id)] as const);
    engine.commit({ base, blocks, removed: [], manifest: () => manifestOf(base + 1), durability: 'full', ...rest });
  } finally {
    engine.unlock();
  }
}

interface Contents {
  readonly version: number;
  readonly blocks: readonly number[];
}

/** Checks every byte of a snapshot, and says what it has. */
function contentsOf(snapshot: EngineSnapshot): Contents {
  const { version, manifest } = snapshot;
  assert.deepEqual(manifest && Buffer.from(manifest), version === 0 ? undefined : manifestOf(version));
  // All are read before any is checked, since a later read must not overwrite an earlier one.
  const found = IDS.map((id) => ({ id, bytes: snapshot.read(id) })).filter(({ bytes }) => bytes !== undefined);
  for (const { id, bytes } of found) assert.ok(bytes && blockOf(id).equals(bytes), `block ${id} has its own bytes`);
  return { version, blocks: found.map(({ id }) => id) };
}

function inSnapshot<T>(engine: StorageEngine, work: (snapshot: EngineSnapshot) => T): T {
  const snapshot = engine.snapshot();
  try {
    return work(snapshot);
  } finally {
    snapshot.release();
  }
}

const latest = (engine: StorageEngine): Contents => inSnapshot(engine, contentsOf);

function fail(): never {
  throw new Error('the commit could not be produced');
}

const RULES: Readonly<Record<string, (engine: StorageEngine) => void>> = {
  'starts empty, at version 0'(engine) {
    assert.deepEqual(latest(engine), { version: 0, blocks: [] });
  },

  'returns blocks of any size under any id'(engine) {
    commit(engine, 0, IDS);
    assert.deepEqual(latest(engine), { version: 1, blocks: IDS });
  },

  'keeps the blocks that a commit does not remove'(engine) {
    commit(engine, 0, [1, 2, 3]);
    commit(engine, 1, [4], { removed: [2] });
    assert.deepEqual(latest(engine), { version: 2, blocks: [1, 3, 4] });
  },

  'counts a commit with no blocks, at every durability'(engine) {
    (['full', 'normal', 'off'] as const).forEach((durability, base) => {
      commit(engine, base, [], { durability });
      assert.deepEqual(latest(engine), { version: base + 1, blocks: [] });
    });
  },

  'leaves each snapshot as it was taken'(engine) {
    commit(engine, 0, [1, 2]);
    inSnapshot(engine, (first) => {
      commit(engine, 1, [3], { removed: [1] });
      inSnapshot(engine, (second) => {
        commit(engine, 2, [4], { removed: [2, 3] });
        assert.deepEqual(contentsOf(first), { version: 1, blocks: [1, 2] });
        assert.deepEqual(contentsOf(second), { version: 2, blocks: [2, 3] });
        assert.deepEqual([first.isLatest(), second.isLatest()], [false, false]);
      });
    });
  },

  'keeps a snapshot when another of the same version is released'(engine) {
    commit(engine, 0, [1]);
    inSnapshot(engine, (kept) => {
      engine.snapshot().release();
      commit(engine, 1, [2], { removed: [1] });
      assert.deepEqual(contentsOf(kept), { version: 1, blocks: [1] });
    });
  },

  'refuses a commit on any version but the latest'(engine) {
    commit(engine, 0, [1]);
    for (const base of [0, 2]) assert.throws(() => commit(engine, base, [2]), { code: 'SQLITE_BUSY_SNAPSHOT' });
    assert.deepEqual(latest(engine), { version: 1, blocks: [1] });
  },

  'applies none of a commit that fails part way'(engine) {
    function* blocks(): EngineCommit['blocks'] {
      yield [2, blockOf(2)];
      fail();
    }
    commit(engine, 0, [1]);
    assert.throws(() => commit(engine, 1, [], { blocks: blocks(), removed: [1] }));
    assert.throws(() => commit(engine, 1, [2], { manifest: fail, removed: [1] }));
    assert.deepEqual(latest(engine), { version: 1, blocks: [1] });
    commit(engine, 1, [3]);
    assert.deepEqual(latest(engine), { version: 2, blocks: [1, 3] });
  },

  'asks for the manifest after the last block'(engine) {
    let isDrained = false;
    function* blocks(): EngineCommit['blocks'] {
      yield [1, blockOf(1)];
      isDrained = true;
    }
    commit(engine, 0, [], { blocks: blocks(), manifest: () => (isDrained ? manifestOf(1) : fail()) });
    assert.deepEqual(latest(engine), { version: 1, blocks: [1] });
  },
};

function carryDatabase(engine: StorageEngine): void {
  const database = new Database(':memory:', { engine, cacheBytes: 1 });
  try {
    database.exec(`
      CREATE TABLE t (n INTEGER PRIMARY KEY, word TEXT UNIQUE);
      INSERT INTO t SELECT value, 'word ' || value FROM generate_series(1, 20000);
      DELETE FROM t WHERE n % 2 = 0;
      BEGIN; DELETE FROM t; ROLLBACK`);
    const totals = database.prepare("SELECT count(*) AS count, sum(n) AS sum FROM t WHERE word >= 'word'").get();
    assert.deepEqual(totals, { count: 10_000, sum: 100_000_000 });
    assert.equal(
      inSnapshot(engine, ({ version }) => version),
      3,
    );
  } finally {
    database.close();
  }
}
