import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { NOCASE } from '../values/collation.js';
import { ASCENDING, compareBy } from '../values/order.js';
import { Document } from '../values/value.js';
import { Cursor } from './cursor.js';
import { LmdbEngine } from './engines/lmdb.js';
import { MemoryEngine } from './engines/memory.js';
import { Store } from './store.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function generator(seed) {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

function scan(tree, reversed = false, ...bounds) {
  const rows = [];
  for (const cursor = new Cursor(tree, reversed).open(...bounds); cursor.next(); ) {
    const slice = [];
    for (let row = cursor.start; row < cursor.end; row++) slice.push(cursor.leaf.row(row));
    rows.push(...(reversed ? slice.reverse() : slice));
  }
  return rows;
}

function commit(store) {
  store.accept();
  if (store.owesFlush) store.flush('off');
}

const KEY = [{ collation: NOCASE, descending: true }, ASCENDING];
const byKey = (a, b, length = 2) => compareBy(KEY[0], a[0], b[0]) || (length > 1 ? compareBy(KEY[1], a[1], b[1]) : 0);
const sorted = (model) => [...model.values()].sort((a, b) => byKey(a, b));
const same = (actual, expected) => expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));

const STORES = {
  memory: () => new Store(new MemoryEngine(), { cacheBytes: 200_000 }),
  private: () => Store.inMemory(),
  lmdb: (seed) => new Store(new LmdbEngine(join(folder, `${seed}.sheaf`)), { cacheBytes: 200_000 }),
};

describe.each(Object.keys(STORES))('on the %s store', (kind) => {
  test.each([1, 2, 3, 4])('a tree behaves as a sorted map, with seed %i', (seed) => {
    const random = generator(seed);
    const store = STORES[kind](seed);
    const budget = seed % 2 === 0 ? 300_000 : 1e9;
    const padding = 'k'.repeat(seed === 3 ? 400 : 0);
    const randomKey = () => [random(9) === 0 ? random(5) : `${padding}${random(40)}`, random(seed === 3 ? 20 : 150)];
    const payload = () =>
      [null, random(1000), 'x'.repeat(random(90)), new Document([`f${random(50)}`], [1.5])][random(4)];

    store.lock.tryAcquire(store);
    let transaction = store.begin(budget);
    const id = transaction.createTree(KEY);
    commit(store);
    transaction = store.begin(budget);

    let model = new Map();
    let committed = new Map();
    let savepoints = [];
    const readers = [];

    for (let round = 0; round < 60; round++) {
      const before = new Map(model);
      const isShrinking = round % 30 > 22;
      transaction.beginStatement();
      const tree = transaction.tree(id);
      for (let left = [3, 100, 1200][random(3)]; left > 0; left--) {
        const row = [...randomKey(), payload()];
        const name = JSON.stringify(row.slice(0, 2));
        const isThere = model.has(name);
        const action = isShrinking ? 'delete' : ['insert', 'insert', 'update', 'delete'][random(4)];
        const done = action === 'update' ? tree.update(row, [2]) : tree[action](row);
        if (done !== (action === 'insert' ? !isThere : isThere)) expect.fail(`${action} of ${name} gave ${done}`);
        if (done && action === 'delete') model.delete(name);
        else if (done) model.set(name, row);
      }
      if (random(5) === 0) {
        transaction.rollBackStatement();
        model = before;
      } else transaction.endStatement();

      const event = random(12);
      if (event < 2) savepoints.push([transaction.savepoint(), new Map(model)]);
      else if (event === 2 && savepoints.length > 0) {
        savepoints = savepoints.slice(0, 1 + random(savepoints.length));
        transaction.rollBackTo(savepoints.at(-1)[0]);
        model = new Map(savepoints.at(-1)[1]);
      } else if (event === 3) readers.push([transaction.fork(), sorted(model)]);
      else if (event < 8) {
        if (event === 4) store.rollBack();
        else {
          commit(store);
          committed = model;
          if (event === 5) readers.push([store.snapshot(), sorted(model)]);
        }
        model = new Map(committed);
        savepoints = [];
        transaction = store.begin(budget);
      }

      if (round % 4 !== 0) continue;
      const rows = sorted(model);
      const [low, high] = [randomKey(), randomKey()]
        .sort((a, b) => byKey(a, b))
        .map((key) => key.slice(0, 1 + random(2)));
      const [excludesLow, excludesHigh, reversed] = [random(2), random(2), random(2)];
      const inRange = rows.filter(
        (row) => byKey(row, low, low.length) >= excludesLow && byKey(row, high, high.length) <= -excludesHigh,
      );
      expect(transaction.tree(id).count).toBe(rows.length);
      same(scan(transaction.tree(id)), rows);
      same(
        scan(transaction.tree(id), !!reversed, low, !!excludesLow, high, !!excludesHigh),
        reversed ? inRange.reverse() : inRange,
      );
    }

    for (const [snapshot, rows] of readers) {
      same(scan(snapshot.tree(id)), rows);
      snapshot.release();
    }
    store.close();
  });
});

test('the engine keeps exactly the blocks that the trees use, and few once most rows are gone', () => {
  const engine = new MemoryEngine();
  const store = new Store(engine);
  const write = (change) => {
    const transaction = store.begin(100_000);
    change(transaction);
    commit(store);
    store.checkpoint();
    const snapshot = store.snapshot();
    const { nextBlock, trees } = snapshot.manifest;
    const used = [...trees.toMap().keys()].flatMap((id) => [...snapshot.tree(id).blockIds()]).sort((a, b) => a - b);
    const kept = Array.from({ length: nextBlock }, (_, id) => id).filter((id) => engine.snapshot().read(id));
    snapshot.release();
    expect(kept).toEqual(used);
    return kept.length;
  };
  const rows = Array.from({ length: 50_000 }, (_, key) => [key, `row ${key}`]);
  const full = write((transaction) => {
    const tree = transaction.tree(1);
    for (const row of rows) tree.insert(row);
  });
  expect(full).toBe(Math.ceil(rows.length / 512) + 1);
  const sparse = write((transaction) => {
    for (const row of rows) if (row[0] % 100 !== 0) transaction.tree(1).delete(row);
  });
  expect(sparse).toBeLessThan(8);
  expect(write((transaction) => transaction.dropTree(1))).toBe(0);
  store.close();
});
