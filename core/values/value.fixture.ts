import fc from 'fast-check';
import { MAX_MILLISECONDS, Timestamp } from './timestamp.js';
import {
  Document,
  type Integer,
  integer,
  MAX_INTEGER,
  MIN_INTEGER,
  type Real,
  real,
  type SqliteValue,
  type Value,
} from './value.js';

// Arbitraries for property tests. They crowd the places where a value changes its form or its encoding,
// and draw from few enough small values that ties and shared prefixes are common.

const nearPowerOfTwo = fc
  .tuple(fc.constantFrom(7n, 8n, 15n, 16n, 31n, 32n, 51n, 52n, 53n, 62n, 63n), fc.bigInt(-2n, 2n), fc.boolean())
  .map(([power, step, isNegative]) => BigInt.asIntN(64, (isNegative ? -1n : 1n) * 2n ** power + step));

export const integerValue: fc.Arbitrary<Integer> = fc
  .oneof(fc.bigInt(-5n, 5n), fc.bigInt(-100_000n, 100_000n), nearPowerOfTwo, fc.bigInt(MIN_INTEGER, MAX_INTEGER))
  .map(integer);

const EDGE_REALS = [0, 0.1, 0.5, 1 / 3, 1e-5, 1e15, 1e17, 1e100, Number.MIN_VALUE, Number.MAX_VALUE, Infinity];

export const realValue: fc.Arbitrary<Real> = fc
  .oneof(
    fc.integer({ min: -10, max: 10 }).map((halves) => halves / 2),
    fc.integer({ min: -1_000_000, max: 1_000_000 }).map((cents) => cents / 100),
    fc.constantFrom(...EDGE_REALS, ...EDGE_REALS.map((edge) => -edge)),
    nearPowerOfTwo.map(Number),
    fc.double({ noNaN: true }),
  )
  .map((double) => real(double + 0))
  .filter((value) => value !== null);

/** Text over the given pieces. */
export function textOf(pieces: Iterable<string>, maxLength = 8): fc.Arbitrary<string> {
  return fc.string({ unit: fc.constantFrom(...pieces), maxLength });
}

/** Text that is a number, starts with one or nearly does. */
export const numberLikeText: fc.Arbitrary<string> = fc.oneof(
  textOf('0011259..eE+- \tx', 7),
  fc.oneof(integerValue, fc.bigInt(-(10n ** 21n), 10n ** 21n), fc.double({ noNaN: true })).map(String),
);

export const textValue: fc.Arbitrary<string> = fc.oneof(
  textOf('aAbB ', 3),
  textOf('aZ_ \'"\\\0\x01\n\x7f\x80éÉÿßΣς€\ud7ff\ue000\uffff😀𐐀\u{10ffff}'),
  numberLikeText,
  fc.string({ unit: 'binary', maxLength: 40 }),
  fc.constantFrom('2024-02-29', '2024-02-29 12:00:00', '2024-02-29T12:00:00.000Z', '[1]', '{"a":1}'),
);

export const blobValue: fc.Arbitrary<Uint8Array> = fc
  .oneof(fc.array(fc.constantFrom(0, 1, 0x31, 0x61, 0xfe, 0xff), { maxLength: 4 }), fc.uint8Array({ maxLength: 40 }))
  .map((bytes) => Buffer.from(bytes));

export const timestampValue: fc.Arbitrary<Timestamp> = fc
  .tuple(
    fc.oneof(
      fc.constantFrom(0, -1, Date.UTC(2024, 1, 29, 12), Date.UTC(10_000, 0, 1) - 1, Date.UTC(10_000, 0, 1)),
      fc.integer({ min: -2_000_000_000, max: 2_000_000_000 }).map((seconds) => seconds * 1000),
      fc.integer({ min: -62_167_219_200_000, max: 253_402_300_799_999 }),
      fc.integer({ min: -MAX_MILLISECONDS, max: MAX_MILLISECONDS }),
    ),
    fc.constantFrom('', '', '', '', '5', '001', '999999'),
  )
  .map(([milliseconds, finer]) => new Timestamp(milliseconds, finer));

/** A value of one of SQLite's five types. */
export const sqliteValue: fc.Arbitrary<SqliteValue> = fc.oneof(
  { arbitrary: fc.constant(null), weight: 1 },
  { arbitrary: integerValue, weight: 3 },
  { arbitrary: realValue, weight: 3 },
  { arbitrary: textValue, weight: 4 },
  { arbitrary: blobValue, weight: 1 },
);

const scalarValue: fc.Arbitrary<Value> = fc.oneof(
  { arbitrary: sqliteValue, weight: 8 },
  { arbitrary: fc.boolean(), weight: 1 },
  { arbitrary: timestampValue, weight: 1 },
);

const fieldName = fc.oneof(fc.constantFrom('a', 'b', 'A', '', '__proto__', '0'), textValue);

function nestedUpTo(depth: number): fc.Arbitrary<Value> {
  if (depth === 0) return scalarValue;
  const item = nestedUpTo(depth - 1);
  return fc.oneof(
    { arbitrary: scalarValue, weight: 6 },
    { arbitrary: fc.array(item, { maxLength: 4 }), weight: 1 },
    { arbitrary: fc.array(fc.tuple(fieldName, item), { maxLength: 4 }).map(Document.of), weight: 1 },
  );
}

/** A value of any of the nine types, nested up to three deep. */
export const anyValue: fc.Arbitrary<Value> = nestedUpTo(3);
