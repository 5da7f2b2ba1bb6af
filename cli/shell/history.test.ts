import { expect, test } from 'vitest';
import { Database } from '../../core/index.js';
import { onOneLine } from './history.js';

test.each([
  ['SELECT 1,\n   2;', 'SELECT 1, 2;'],
  ["SELECT 1 -- it's */ one\n + 2;", "SELECT 1 /* it's * / one */ + 2;"],
  ["SELECT '--', /* a\nb */\n'x\\\n  ''y''';", "SELECT '--', /* a b */ (unistr('x\\\\\\000a  ''y'''));"],
])('recalls %j as one line with the same answer', (typed, line) => {
  const answer = (sql: string) => new Database().prepare(sql).raw().get();
  expect(onOneLine(typed)).toBe(line);
  expect(answer(line)).toEqual(answer(typed));
});

test.each(['SELECT 1 AS "a\nb";', "SELECT 'never\nclosed"])('leaves the lines of %j apart', (typed) => {
  expect(onOneLine(typed)).toBeUndefined();
});
