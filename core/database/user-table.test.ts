import { expect, test } from 'vitest';
import { Database } from '../index.js';

const constant = (value: unknown) => ({ columns: ['value'], rows: () => [[value]] });
const read = (db: Database) => db.prepare('SELECT value FROM mine').pluck().get();

test('rows and arguments may have any of the nine types', () => {
  const db = new Database().table('echo', { columns: ['value'], rows: (given) => [{ value: { given } }] });
  const given = [new Date(0), true];
  expect(db.prepare('SELECT value FROM echo(?)').pluck().get([given])).toEqual({ given });
});

test('a table belongs to its connection and its clones, and a prepared statement follows a new definition', () => {
  const [first, second] = [1, 2].map((value) => new Database().table('mine', constant(value)));
  const statement = first.prepare('SELECT value FROM mine').pluck();
  expect([first, second, first.function('f', () => 0).clone()].map(read)).toEqual([1, 2, 1]);
  expect(() => read(new Database())).toThrow('no such table: mine');
  first.table('mine', constant(3));
  expect(statement.get()).toBe(3);
});

test('a generator is run only as far as it is read', () => {
  const db = new Database().table('endless', {
    columns: ['n'],
    *rows() {
      for (let n = 0; ; n++) yield [n];
    },
  });
  expect(db.prepare('SELECT n FROM endless LIMIT 2 OFFSET 1').pluck().all()).toEqual([1, 2]);
});

test.each([
  [{ rows: undefined }, 'needs a function called rows'],
  [{ columns: [] }, 'needs an array of the names of its columns'],
  [{ parameters: [1] }, 'needs an array of the names of its parameters'],
  [{ parameters: ['VALUE'] }, 'has two columns or parameters called value'],
  [{ rows: () => [[1, 2]] }, 'yielded a row with an incorrect number of columns'],
  [{ rows: () => [{ other: 1 }] }, 'yielded a row with an undeclared column "other"'],
])('%j is refused: it %s', (part, problem) => {
  expect(() => read(new Database().table('mine', { ...constant(1), ...part }))).toThrow(`the table mine ${problem}`);
});
