import { expect, test } from 'vitest';
import { SheafError } from './error.js';

test.each([
  ['SQLITE_ERROR', 1],
  ['SQLITE_BUSY_SNAPSHOT', 5],
  ['SQLITE_CONSTRAINT', 19],
  ['SQLITE_CONSTRAINT_UNIQUE', 19],
  ['SQLITE_NOTADB', 26],
  ['SHEAF_STALE_VERSION', 1],
] as const)('the errno of %s is %i', (code, errno) => {
  expect(new SheafError('failed', code).errno).toBe(errno);
});
