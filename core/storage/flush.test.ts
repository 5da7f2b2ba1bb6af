import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Document } from '../values/value.js';
import { Cursor } from './cursor.js';
import { MemoryEngine } from './engines/memory.js';
import { Store } from './store.js';

const TREE = 1;

/** Reads the engine through a new store, so that no cache can hide a missing block. */
function contents(engine) {
  const store = new Store(engine, { cacheBytes: 1e6 });
  const snapshot = store.snapshot();
  const { trees } = snapshot.manifest;
  const used = [...trees.toMap().keys()].flatMap((id) => [...snapshot.tree(id).blockIds()]);
  used.push(...store.journal.blockIds(), ...store.begin(0).retired);
  const { nextBlock } = store.journal;
  const kept = Array.from({ length: nextBlock }, (_, id) => id).filter((id) => engine.snapshot().read(id));
  expect(kept).toEqual(used.sort((a, b) => a - b));
  const rows = new Map();
  for (const cursor = new Cursor(snapshot.tree(TREE), false).open(); cursor.next(); ) {
    for (let row = cursor.start; row < cursor.end; row++) {
      rows.set(cursor.leaf.cell(0, row), cursor.leaf.cell(1, row).names[0]);
    }
  }
  return rows;
}

test('a flush beneath an open transaction stores what was accepted, and leaks no block', () => {
  const step = fc.record({
    start: fc.nat(3000),
    count: fc.constantFrom(0, 1, 30, 700),
    clears: fc.constantFrom(false, false, true),
    flushes: fc.boolean(),
    commits: fc.constantFrom(true, true, false),
    spills: fc.constantFrom(false, false, true),
  });
  const property = fc.property(fc.array(step, { maxLength: 10, size: 'max' }), (steps) => {
    const engine = new MemoryEngine();
    const store = new Store(engine);
    let accepted = new Map();
    for (const [index, { start, count, clears, flushes, commits, spills }] of steps.entries()) {
      const transaction = store.begin(spills ? 5000 : 1e9);
      const model = new Map(clears ? [] : accepted);
      if (clears) transaction.clearTree(TREE);
      for (let key = start; key < start + count; key++) {
        if (transaction.tree(TREE).insert([key, new Document([`f${index}`], [key])])) model.set(key, `f${index}`);
      }
      if (flushes) {
        store.flush('off');
        expect(contents(engine)).toEqual(accepted);
      }
      if (commits) {
        store.accept();
        accepted = model;
      }
      store.rollBack();
      if (store.isFlushUrgent) store.flush('off');
    }
    store.flush('off');
    expect(contents(engine)).toEqual(accepted);
    store.close();
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a transaction cannot commit once the flush beneath it has failed', () => {
  const engine = new MemoryEngine();
  const store = new Store(engine);
  const first = store.begin(1e9);
  first.tree(TREE).insert([1, new Document(['a'], [1])]);
  store.accept();
  store.begin(1e9);
  vi.spyOn(engine, 'commit').mockImplementationOnce(() => expect.fail('no disk'));
  expect(() => store.flush('off')).toThrow('no disk');
  expect(() => store.accept()).toThrow('could not be written');
  expect(contents(engine).size).toBe(0);
});
