import { expect, it } from 'vitest';
import { formatJson, parseNested } from './json-text.js';
import { LIMITS } from './limits.js';
import { depthOf, EACH, formatPath, readPath, removePath, stepOf, writePath } from './path.js';
import { WholeReal } from './value.js';

const POST_TEXT = '{"n":1,"comments":[{"by":"a","tags":["x","y"]},{"by":"b","tags":"z"},{}]}';
const post = parseNested(POST_TEXT) ?? null;

it.each([
  [['n'], '1'],
  [['N'], 'null'],
  [['n', 'deeper'], 'null'],
  [['comments', 0, 'tags', 1], '"y"'],
  [['comments', 3], 'null'],
  [['comments', -1], '{}'],
  [['comments', -4], 'null'],
  [['comments', 'length'], 'null'],
  [['comments', EACH, 'by'], '["a","b",null]'],
  [['comments', EACH, 'tags', EACH], '["x","y","z"]'],
  [['n', EACH], '[1]'],
  [['missing', EACH], 'null'],
])('reads %o as %s', (path, json) => {
  expect(formatJson(readPath(post, path))).toBe(json);
});

it.each([
  ['{"a":1,"b":2}', ['a'], '{"a":9,"b":2}'],
  ['{"a":1}', ['b', 'c'], '{"a":1,"b":{"c":9}}'],
  ['{}', ['a', 0], '{"a":[9]}'],
  ['[1,2]', [0], '[9,2]'],
  ['[1,2]', [2], '[1,2,9]'],
])('writes into a copy of %s at %o', (before, path, after) => {
  const root = parseNested(before) ?? null;
  expect([formatJson(writePath(root, path, 9, 'x')), formatJson(root)]).toEqual([after, before]);
});

it.each([
  [['n', 'a'], 'cannot set post.n.a: post.n is integer, not a document'],
  [[0], 'cannot set post[0]: post is document, not an array'],
  [['comments', 4], 'cannot set post.comments[4]: post.comments has length 3'],
  [['comments', -4], 'cannot set post.comments[-4]: post.comments has length 3'],
])('refuses to write at %o', (path, message) => {
  expect(() => writePath(post, path, 9, 'post')).toThrow(message);
});

it('refuses to write deeper than the limit', () => {
  const path = Array(LIMITS.documentDepth).fill('a');
  expect(depthOf(writePath(null, path, 1, 'x'))).toBe(LIMITS.documentDepth);
  expect(() => writePath(null, path, [], 'x')).toThrow('nest more than');
});

it.each([
  [['comments'], '{"n":1}'],
  [['comments', 0], '{"n":1,"comments":[{"by":"b","tags":"z"},{}]}'],
  [['comments', 0, 'tags'], '{"n":1,"comments":[{"by":"a"},{"by":"b","tags":"z"},{}]}'],
  [['comments', 7], POST_TEXT],
  [['n', 'a'], POST_TEXT],
])('removes %o', (path, json) => {
  expect(formatJson(removePath(post, path))).toBe(json);
});

it('takes text and numbers as subscripts', () => {
  expect(['a', 1, new WholeReal(2), null, [0]].map(stepOf)).toEqual(['a', 1, 2, undefined, undefined]);
});

it('writes a path as SQL does', () => {
  expect([formatPath('t', ['a', 0, EACH]), formatPath('', ['a', 'b'])]).toEqual(['t.a[0][*]', 'a.b']);
});
