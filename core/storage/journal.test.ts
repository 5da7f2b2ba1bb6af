import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { anyValue } from '../values/value.fixture.js';
import { dataTypeOf } from '../values/value.js';
import { Cursor } from './cursor.js';
import { sortKeyText } from './encoding/sort-key.js';
import { MemoryEngine } from './engines/memory.js';
import { Store } from './store.js';

const TREE = 1;
const identity = (value) => dataTypeOf(value) + sortKeyText([value]);

function write(store, change) {
  expect(store.lock.tryAcquire(store)).toBe(true);
  const transaction = store.begin(1e9);
  change(transaction.tree(TREE), transaction);
  store.accept();
  store.flushAndUnlock('off');
}

function read(store) {
  const snapshot = store.snapshot();
  const rows = new Map();
  for (const cursor = new Cursor(snapshot.tree(TREE)).open(); cursor.next(); ) {
    const { leaf, start, end } = cursor;
    for (let row = start; row < end; row++) rows.set(leaf.cell(0, row), leaf.row(row, 3).slice(1).map(identity).join());
  }
  const needed = [...snapshot.tree(TREE).blockIds(), ...store.journal.blockIds(), ...replacedIn(store)].sort(
    (a, b) => a - b,
  );
  const ids = Array.from({ length: store.journal.nextBlock }, (_, id) => id);
  expect(ids.filter((id) => snapshot.stored.snapshot.read(id))).toEqual(needed);
  snapshot.release();
  return rows;
}

function journalOf(engine) {
  const store = new Store(engine);
  store.snapshot().release();
  return store.journal;
}

/** The stored blocks that the journal's changes have replaced, which stay until the next checkpoint. */
function replacedIn(store) {
  const retired = [...store.begin(0).retired];
  store.rollBack();
  return retired;
}

function loaded(rows) {
  const engine = new MemoryEngine();
  const store = new Store(engine);
  write(store, (tree) => {
    for (let key = 0; key < rows; key++) tree.insert([2 * key, null, null]);
  });
  store.checkpoint();
  return engine;
}

test('stores that share an engine agree, whoever adds to the journal or empties it, and no block is lost or left over', () => {
  const kind = fc.constantFrom('insert', 'update', 'delete');
  const change = fc.record({ kind, key: fc.nat(3000), value: anyValue, count: fc.constantFrom(1, 1, 1, 5, 300) });
  const step = fc.record({
    who: fc.nat(2),
    changes: fc.array(change, { maxLength: 3 }),
    undone: fc.option(change),
    reads: fc.nat(5),
  });
  const property = fc.property(fc.array(step, { minLength: 25, maxLength: 25 }), (steps) => {
    const engine = loaded(1500);
    const stores = [new Store(engine), new Store(engine), new Store(engine)];
    const model = new Map(Array.from({ length: 1500 }, (_, key) => [2 * key, [null, null]]));
    const make = (tree, rows, { kind, key: first, value, count }) => {
      for (let key = first; key < first + count; key++) {
        const cell = key === first ? value : key;
        if (kind === 'insert' && tree.insert([key, cell, key])) rows.set(key, [cell, key]);
        if (kind === 'update' && tree.update([key, 'unused', cell], [2])) rows.set(key, [rows.get(key)[0], cell]);
        if (kind === 'delete' && tree.delete([key])) rows.delete(key);
      }
    };
    const expectModel = (store) => {
      const rows = read(store);
      expect(rows.size).toBe(model.size);
      expect([...model].filter(([key, cells]) => rows.get(key) !== cells.map(identity).join())).toEqual([]);
    };
    for (const { who, changes, undone, reads } of steps) {
      write(stores[who], (tree, transaction) => {
        for (const each of changes) make(tree, model, each);
        if (undone === null) return;
        const savepoint = reads % 2 === 0 ? transaction.savepoint() : transaction.beginStatement();
        make(tree, new Map(model), undone);
        if (savepoint === undefined) transaction.rollBackStatement();
        else transaction.rollBackTo(savepoint);
      });
      if (reads < stores.length) expectModel(stores[reads]);
    }
    expectModel(new Store(engine));
  });
  fc.assert(property, { seed: 9, numRuns: 15 });
});

test('a small commit stores one entry, until the journal is full', () => {
  const engine = loaded(5000);
  const store = new Store(engine);
  const lengths = Array.from({ length: 1026 }, (_, index) => {
    write(store, (tree) => tree.insert([2 * index + 1, index, null]));
    return store.journal.length;
  });
  expect([lengths[0], ...lengths.slice(-3)]).toEqual([1, 1024, 0, 1]);
  expect(read(new Store(engine)).size).toBe(6026);
});

test('a small cache leaves room for few changed blocks', () => {
  const store = new Store(loaded(20_000), { cacheBytes: 1e6 });
  const replaced = Array.from({ length: 39 }, (_, leaf) => {
    write(store, (tree) => tree.delete([1024 * leaf]));
    return replacedIn(store).length;
  });
  expect(Math.max(...replaced)).toBe(16);
});

test('large rows leave room for few changed blocks, in whichever store changed them', () => {
  const engine = new MemoryEngine();
  const stores = [new Store(engine, { cacheBytes: 1e6 }), new Store(engine, { cacheBytes: 1e6 })];
  write(stores[0], (tree) => {
    for (let key = 0; key < 12; key++) tree.insert([key, 'x'.repeat(100_000), null]);
  });
  stores[0].checkpoint();
  const lengths = Array.from({ length: 12 }, (_, key) => {
    write(stores[key % 2], (tree) => tree.update([key, null, 1], [2]));
    return journalOf(engine).length;
  });
  expect(Math.max(...lengths)).toBe(2);
});

test('a delete that fails as it merges leaves is undone, for the store that made it and for one that replays it', () => {
  const engine = loaded(1024);
  const store = new Store(engine);
  write(store, (tree) => {
    for (let key = 129; key < 512; key++) tree.delete([2 * key]);
  });
  store.checkpoint();
  write(store, (tree, transaction) => {
    transaction.beginStatement();
    tree.find([0]);
    const load = transaction.load.bind(transaction);
    const [, neighbour] = tree.resolve(tree.root).children;
    vi.spyOn(transaction, 'load').mockImplementation((id) => (id === neighbour ? expect.fail('no disk') : load(id)));
    expect(() => tree.delete([0])).toThrow('no disk');
    transaction.rollBackStatement();
  });
  expect([read(store).size, read(new Store(engine)).size]).toEqual([641, 641]);
});

test.each([
  ['a large row', 0, (tree) => tree.insert([1, 'x'.repeat(2_000_000), null])],
  ['many rows', 0, (tree) => Array.from({ length: 5000 }, (_, key) => tree.insert([2 * key + 1, null, null]))],
  ['a setting', 2, (_, transaction) => transaction.changeSetting('user', 1)],
  ['clearing a tree', 2, (_, transaction) => transaction.clearTree(TREE)],
])('after an entry and %s, the journal has %i entries', (_, length, change) => {
  const engine = loaded(1000);
  const store = new Store(engine);
  write(store, (tree) => tree.delete([0]));
  expect(journalOf(engine).length).toBe(1);
  write(store, change);
  expect(journalOf(engine).length).toBe(length);
  expect(read(new Store(engine))).toEqual(read(store));
});

test('a store that has added to the journal empties it as it closes, and one that has only read leaves it', () => {
  const engine = Object.assign(loaded(1000), { close() {} });
  const [writer, reader] = [new Store(engine), new Store(engine)];
  write(writer, (tree) => tree.delete([0]));
  expect(read(reader).size).toBe(999);
  reader.close();
  expect(journalOf(engine).length).toBe(1);
  writer.close();
  expect(journalOf(engine).length).toBe(0);
  expect(read(new Store(engine)).size).toBe(999);
});
