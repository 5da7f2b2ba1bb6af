import { expect, test } from 'vitest';
import { compileSearch, Database } from '../index.js';

const people = new Database().collection('people');
const DOCUMENTS = {
  a: { age: 20, name: 'Ann', at: new Date('2026-01-31T09:30:00Z'), on: true, marks: [1, 9], pets: [{ kg: [2, 30] }] },
  b: { age: 19.5, name: 'bob', at: '2026-01-31', on: false, marks: [7, 8], pets: [{ kg: 4 }], 'a<b': 1, 'hi!': 1 },
  c: { age: '100', name: 'Cy', at: '2026-02-01T00:30:00+01:00', on: 1, marks: [], value: 3, list: 4, no: 5 },
  d: { age: 'unknown', name: 7, at: new Date('2026-02-01T00:00:00Z'), marks: [8, 'x'], id: 9007199254740993n },
  e: { age: null, at: 'now', name: { first: 'Zed' }, id: 9007199254740992n, tag: '<3 you' },
  f: { byYear: { 2026: 3 }, age: true, at: 2461072 },
};
for (const [key, value] of Object.entries(DOCUMENTS)) people.set(key, value);

test.each([
  ['age>=20', 'ac'],
  ['age > 20', 'c'],
  ['age<20', 'b'],
  ['age<=20', 'ab'],
  ['age≥20 and age≤2e1', 'a'],
  ['age>-1.5', 'abc'],
  ['not age>=20', 'bdef'],
  ['age>="20"', 'd'],
  ['age==20', 'a'],
  ['age===20', 'a'],
  ['age=null', 'e'],
  ['age!=null', 'abcdf'],
  ['age="null"', ''],
  ['marks=null', 'ef'],
  ['at>2025', 'abcdf'],
  ['at>2026', 'f'],
  ['at<=2026', 'abcd'],
  ['at=2026', 'abcd'],
  ['at>="now"', 'e'],
  ['pets.0.kg=4', 'b'],
  ['pets.0.kg.1=30', 'a'],
  ['marks.0>=7', 'bd'],
  ['every marks.1=9', 'a'],
  ['byYear.2026=3', 'f'],
  ['age=20.0', 'a'],
  ['age=020', ''],
  ['age!=20', 'bcdef'],
  ['name<>a%', 'bcdef'],
  ['id>9007199254740992', 'd'],
  ['name>b', 'bc'],
  ['name<=BOB', 'ab'],
  ['at>=2026-01-31', 'abcd'],
  ['at<=2026-01-31', 'abc'],
  ['at>2026-01-31', 'd'],
  ['at<2026-01-31', ''],
  ['at=2026-01-31', 'abc'],
  ['at<"2026-01-31 09:30"', 'b'],
  ['at=2026-01-31T10:30+01:00', 'a'],
  ['on=true', 'a'],
  ['on=1', 'ac'],
  ['on>false', 'a'],
  ['marks>8', 'a'],
  ['every marks>5', 'bc'],
  ['no marks<5', 'bcdef'],
  ['marks!=8', 'acef'],
  ['every marks!=8', 'ac'],
  ['pets.kg>10', 'a'],
  ['every pets.kg<10', 'b'],
  ['marks[0]>=7', 'bd'],
  ['value>2 and list>2 and no>2 and no != 6', 'c'],
  ['"a<b">0 and hi!>0', 'b'],
  ['tag="<3 you"', 'e'],
  ['tag=<3%', 'e'],
  [`name>"' OR 1=1 --" and name<"'a"`, ''],
])('%s', (search, expected) => {
  const found = people.find(search).map(({ key }) => key);
  expect(found.toArray().join('')).toBe(expected);
});

test('compares the declared columns of an ordinary table', () => {
  const database = new Database();
  database.exec(`CREATE TABLE t (value REAL, position TEXT, day DATE);
    INSERT INTO t VALUES (20, '9', '2026-01-31'), (3, '10', '2026-03-01')`);
  const values = (search: string) => {
    const { sql, params } = compileSearch(search);
    return database.prepare(`SELECT value FROM t WHERE ${sql}`).pluck().all(params);
  };
  expect(['value=20', 'position>9', 'day<2026-02-01'].map(values)).toEqual([[20], [3], [20]]);
});

test.each([
  ['age>', 'a value at its end'],
  ['age=>20', 'write >= to compare'],
  ['age =< 20', 'write <= to compare'],
  ['age>1,000', 'cannot compare with 1,000'],
  ['at>now', 'a date as 2026-01-31'],
  ['age>>1', 'cannot compare with >1'],
  ['1<age<5', 'cannot compare with age<5'],
  ['at>31/01/2026', 'a date as 2026-01-31'],
  ['at>2026-02-30', 'cannot compare with 2026-02-30'],
])('refuses %s', (search, message) => expect(() => people.find(search)).toThrow(message));
