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

test("a trace reaches past the engine's frames, and leaves the limit as it was", () => {
  const limit = Error.stackTraceLimit;
  const descend = (depth) => (depth === 0 ? new SheafError('failed') : descend(depth - 1));
  const application = () => descend(20);
  try {
    Error.stackTraceLimit = 10;
    expect(application().stack).toContain('application');
    expect(Error.stackTraceLimit).toBe(10);
  } finally {
    Error.stackTraceLimit = limit;
  }
});
