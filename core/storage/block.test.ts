import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPath } from '../values/path.js';
import { Timestamp } from '../values/timestamp.js';
import { anyValue } from '../values/value.fixture.js';
import { Document, dataTypeOf, real } from '../values/value.js';
import { Block } from './block.js';
import { ByteReader, ByteWriter } from './encoding/bytes.js';
import { Encoding } from './encoding/column-format.js';
import { FieldNames } from './encoding/field-names.js';
import { sortKeyText } from './encoding/sort-key.js';

function roundTrip(values) {
  const block = Block.empty(0, 1, 1);
  for (const value of values) block.insert(block.size, [value]);
  const names = new FieldNames();
  const bytes = block.encode(names);
  return { bytes, read: () => Block.decode(bytes, names) };
}

const identity = (value) => [dataTypeOf(value), sortKeyText([value])];
const columnOf = (value) => fc.array(fc.option(value), { minLength: 1, maxLength: 60 });

test('a column of any kind reads back the same, whole or a cell at a time', () => {
  const encodings = new Set();
  const column = fc.oneof(
    fc.integer().map((first) => [first, first + 1, first + 2]),
    columnOf(fc.oneof(fc.integer(), fc.maxSafeInteger())),
    columnOf(fc.integer({ min: -300, max: 70_000 })),
    columnOf(fc.boolean()),
    columnOf(fc.integer().map((milliseconds) => new Timestamp(milliseconds))),
    columnOf(fc.integer().map(real)),
    columnOf(fc.double({ noNaN: true }).map(real)),
    columnOf(fc.constantFrom('', 'open', 'fermé')),
    columnOf(fc.string({ unit: 'grapheme' })),
    columnOf(anyValue),
  );
  fc.assert(
    fc.property(column, (values) => {
      const { bytes, read } = roundTrip(values);
      encodings.add(bytes[13]);
      expect(read().vector(0).map(identity)).toEqual(values.map(identity));
      expect(values.map((_, row) => identity(read().cell(0, row)))).toEqual(values.map(identity));
    }),
    { seed: 3, numRuns: 400 },
  );
  expect([...encodings].sort()).toEqual(Object.values(Encoding));
});

test('a path is read from the encoded form, past fields of every type', () => {
  fc.assert(
    fc.property(anyValue, anyValue, (before, wanted) => {
      const document = new Document(['before', 'list'], [before, [before, new Document(['wanted'], [wanted])]]);
      const block = roundTrip([document]).read();
      for (const path of [['list', 1, 'wanted'], ['list', 2], ['list', 'x'], ['absent']]) {
        expect(identity(block.path(0, 0, path))).toEqual(identity(readPath(document, path)));
      }
      expect(block.vectors[0]).toBeUndefined();
    }),
    { seed: 4, numRuns: 200 },
  );
});

test('field names are stored once for a tree, and their list stays bounded where keys never repeat', () => {
  const names = new FieldNames();
  const encode = (name) => {
    const block = Block.empty(0, 1, 1);
    block.insert(0, [new Document([name], [1])]);
    return block.encode(names);
  };
  expect(encode('a_field_of_every_row').includes('a_field_of_every_row')).toBe(false);
  const blocks = Array.from({ length: 10_000 }, (_, id) => encode(`key ${id}`));
  const out = new ByteWriter();
  names.encode(out);
  expect(new ByteReader(out.view()).count()).toBe(4096);
  for (const id of [0, 9999]) expect(Block.decode(blocks[id], names).path(0, 0, [`key ${id}`])).toBe(1);
});
