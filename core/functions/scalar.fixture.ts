import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { BINARY } from '../values/collation.js';
import { expectOracleAgrees, samples } from '../values/oracle.fixture.js';
import { anyValue, textValue } from '../values/value.fixture.js';
import type { Value } from '../values/value.js';
import type { CallSite, FunctionContext, ScalarFunction } from './definition.js';

const CONTEXT: FunctionContext = {
  beforeDeadline: (test) => test(),
  now: () => Date.UTC(2024, 1, 29, 12, 34, 56, 789),
  changes: 2,
  totalChanges: 7,
  lastInsertRowid: 2n ** 60n,
  sequences: { next: (name) => name.length, last: () => null, setLast() {} },
};

/** Any value but a blob that is not UTF-8, which SQLite can pass on as text and Sheaf cannot. */
export const readableValue: fc.Arbitrary<Value> = fc.oneof(
  { arbitrary: anyValue.filter((value) => !(value instanceof Uint8Array) || isUtf8(value)), weight: 9 },
  { arbitrary: textValue.map((text) => Buffer.from(text)), weight: 1 },
);

/** Calls a family's functions by name. Calls of one function with as many arguments share a call site, as rows do. */
export function harnessFor(family: readonly ScalarFunction[], site: Partial<CallSite> = {}) {
  const implementations = new Map<string, (...args: Value[]) => Value>();

  function call(name: string, ...args: Value[]): Value {
    const argumentCount = args.length;
    const key = `${name}/${argumentCount}`;
    const implementation =
      implementations.get(key) ??
      family
        .find(({ name: own, arity }) => own === name && arity[0] <= argumentCount && argumentCount <= arity[1])
        ?.create({ context: CONTEXT, collation: BINARY, argumentCount, ...site });
    if (implementation === undefined) throw new Error(`no function ${key}`);
    implementations.set(key, implementation);
    return implementation(...args);
  }

  function expectAgrees(name: string, cases: fc.Arbitrary<Value[]> | Value[][], count?: number): void {
    expectOracleAgrees<Value[]>(
      (args) => `SELECT ${name}(${args.map(() => '?')})`,
      Array.isArray(cases) ? cases : samples(cases, count),
      (...args) => call(name, ...args),
    );
  }

  return { call, expectAgrees };
}

/** Mostly values from the first arbitrary, and now and then any other. */
export function mostly(arbitrary: fc.Arbitrary<Value>): fc.Arbitrary<Value> {
  return fc.oneof({ arbitrary, weight: 12 }, { arbitrary: readableValue, weight: 1 });
}
