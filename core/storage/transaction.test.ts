import { expect, test } from 'vitest';
import { ASCENDING } from '../values/order.js';
import { MemoryEngine } from './engines/memory.js';
import { Store } from './store.js';

const TREE = 1;

test('a transaction that spills keeps no list of its rows, and can still undo the statement', () => {
  const transaction = new Store(new MemoryEngine()).begin(1e6);
  const tree = transaction.tree(TREE);
  tree.insert([0, 'kept']);
  transaction.beginStatement();
  for (let key = 1; key <= 20; key++) tree.insert([key, 'x'.repeat(100_000)]);
  expect(transaction.spill.isEmpty).toBe(false);
  expect([transaction.changes, transaction.beginChange(tree)]).toEqual([undefined, false]);
  transaction.rollBackStatement();
  expect([tree.count, tree.find([0])]).toEqual([1, true]);
  transaction.end();
});

test('emptying texts that repeat does not make room in the budget', () => {
  const transaction = new Store(new MemoryEngine()).begin(1e9);
  const tree = transaction.tree(TREE);
  for (let key = 0; key < 100; key++) tree.insert([key, 'x'.repeat(200)]);
  for (let key = 0; key < 50; key++) tree.update([key, null], [1]);
  const before = transaction.weight;
  transaction.savepoint();
  tree.update([0, 1], [1]);
  expect(transaction.weight).toBeGreaterThan(before + 1000);
  transaction.end();
});

test('rows that were written before a statement that creates a tree are in every later manifest', () => {
  const store = Store.inMemory();
  const transaction = store.begin(Infinity);
  const id = transaction.createTree([ASCENDING]);
  transaction.tree(id).insert([1]);
  transaction.beginStatement();
  transaction.createTree([ASCENDING]);
  transaction.endStatement();
  transaction.rollBackTo(transaction.savepoint());
  expect(transaction.tree(id).count).toBe(1);
});
