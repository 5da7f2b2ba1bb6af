import { expect, it } from 'vitest';
import { Database } from '../../index.js';
import { MemoryEngine } from '../../storage/engines/memory.js';
import { Store } from '../../storage/store.js';
import type { TreeWriter } from '../../storage/tree-writer.js';

const SETUP = `CREATE TABLE t (a INT NOT NULL, b TEXT CHECK (b <> 'bad'), g INT AS (a + 1)) STRICT; CREATE UNIQUE INDEX i ON t (b);
  INSERT INTO t SELECT value, 'v' || value FROM generate_series(1, 3000)`;

function faultsOf(db: Database, pragma = 'integrity_check') {
  return db.prepare(`PRAGMA ${pragma}`).pluck().all();
}

/** A database whose table and index were changed behind the back of SQL. */
function tampered(change: (table: TreeWriter, index: TreeWriter) => void) {
  const engine = new MemoryEngine();
  const [table, index] = new Database('', { engine })
    .exec(SETUP)
    .prepare<number>('SELECT rootpage FROM sqlite_schema')
    .pluck()
    .all();
  const store = new Store(engine.clone());
  const transaction = store.begin(2 ** 30);
  transaction.isJournaled = false;
  change(transaction.tree(table), transaction.tree(index));
  store.accept();
  store.flush('off');
  return new Database('', { engine: store.engine });
}

it.each<[string[], (table: TreeWriter, index: TreeWriter) => void]>([
  [['ok'], () => undefined],
  [['row 7 missing from index i', 'wrong # of entries in index i'], (_, index) => index.delete(['v7', 7])],
  [['wrong # of entries in index i', 'non-unique entry in index i'], (_, index) => index.insert(['v7', 9999])],
  [['NULL value in t.a'], (table) => table.update([7, null], [1])],
  [['non-INT value in t.a'], (table) => table.update([7, 'x'], [1])],
  [['wrong value in generated column t.g'], (table) => table.update([7, 70], [1])],
  [['CHECK constraint failed in t', 'row 7 missing from index i'], (table) => table.update([7, 7, 'bad'], [2])],
])('reports %j', (faults, change) => {
  expect(faultsOf(tampered(change))).toEqual(faults);
});

it('reports keys out of order, and a wrong count', () => {
  const disordered = tampered((table) => table.update([7, 7], [1]) && table.leaf.set(0, table.row, 2));
  expect(faultsOf(disordered)).toEqual([expect.stringContaining('out of order')]);
  const miscounted = tampered(
    (table) => table.update([7, 7], [1]) && table.reset({ root: table.root, count: table.count + 1 }),
  );
  expect(faultsOf(miscounted)).toEqual([expect.stringContaining('has 3000 rows but should have 3001')]);
});

it('finds less when quick or limited, and nothing after REINDEX', () => {
  const db = tampered((_, index) => index.delete(['v7', 7]));
  expect(faultsOf(db, 'quick_check')).toEqual(['wrong # of entries in index i']);
  expect(faultsOf(db, 'integrity_check(1)')).toEqual(['row 7 missing from index i']);
  expect(faultsOf(db.exec('REINDEX t'))).toEqual(['ok']);
});

it('finds a flipped bit in any block, though the cache has a good copy', () => {
  const engine = new MemoryEngine();
  const db = new Database('', { engine }).exec(SETUP);
  const snapshot = engine.snapshot();
  const blocks = Array.from({ length: 100 }, (_, id) => snapshot.read(id + 1)).filter((bytes) => bytes !== undefined);
  expect(blocks.length).toBeGreaterThan(5);
  for (const bytes of blocks) {
    expect(faultsOf(db)).toEqual(['ok']);
    bytes[bytes.length >> 1] ^= 1;
    expect(faultsOf(db)).toEqual([expect.stringMatching(/^\*\*\* in database main \*\*\*\nTree \d+ page \d+: /)]);
    bytes[bytes.length >> 1] ^= 1;
  }
});

it('reports a damaged entry of the journal, though its changes are in memory', () => {
  const engine = new MemoryEngine();
  const db = new Database('', { engine }).exec(`${SETUP}; DELETE FROM t WHERE rowid = 7`);
  expect(faultsOf(db)).toEqual(['ok']);
  const store = new Store(engine);
  store.snapshot().stored.snapshot.read(store.journal.blockIds().at(-1))[8] ^= 1;
  expect(faultsOf(db)).toEqual([expect.stringMatching(/Journal page \d+: .*checksum/)]);
});
