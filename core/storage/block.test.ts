import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compare } from '../values/order.js';
import { readPath } from '../values/path.js';
import { Timestamp } from '../values/timestamp.js';
import { anyValue } from '../values/value.fixture.js';
import { Document, dataTypeOf, real } from '../values/value.js';
import { Block } from './block.js';
import { Encoding } from './encoding/column-format.js';
import { sortKeyText } from './encoding/sort-key.js';

function roundTrip(values) {
  const block = Block.empty(0, 1);
  for (const value of values) block.insert(block.size, [value]);
  const bytes = block.encode();
  return { bytes, read: () => Block.decode(bytes) };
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

test('a field name is stored once in a block, however many shapes have it', () => {
  const { bytes } = roundTrip([1, 2, 3].map((id) => new Document(['a_field_of_every_row', `key ${id}`], [id, id])));
  expect(bytes.toString('latin1').match(/a_field_of_every_row/g)).toHaveLength(1);
});

test('a stored column of any kind can be revised, with values of its own kind or of another', () => {
  const kinds = [
    fc.integer({ min: 0, max: 200 }),
    fc.integer({ min: -70_000, max: 70_000 }),
    fc.boolean(),
    fc.integer().map((milliseconds) => new Timestamp(milliseconds)),
    fc.double({ noNaN: true }).map(real),
    fc.constantFrom('', 'open', 'shut'),
    fc.string(),
    fc.string({ unit: 'grapheme' }),
    fc.string({ minLength: 20, maxLength: 30 }).map((text) => new Document([`f${text.length % 3}`], [text])),
  ].map((kind) => fc.option(kind));
  const trial = fc.constantFrom(...kinds).chain((kind) => {
    const added = fc.oneof({ arbitrary: kind, weight: 30 }, { arbitrary: anyValue, weight: 1 });
    const edit = fc.record({ at: fc.nat(), removes: fc.boolean(), value: added });
    return fc.tuple(fc.array(kind, { minLength: 80, maxLength: 120 }), fc.array(edit));
  });
  const property = fc.property(trial, ([values, edits]) => {
    const block = roundTrip(values).read().copy(1);
    const model = values.slice();
    for (const { at, removes, value } of edits) {
      const row = at % (removes ? model.length : model.length + 1);
      if (removes) block.remove(row);
      else block.insert(row, [value]);
      model.splice(row, removes ? 1 : 0, ...(removes ? [] : [value]));
    }
    expect(Block.decode(block.encode()).vector(0).map(identity)).toEqual(model.map(identity));
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});

test('a block follows any changes, and leaves those that it was copied from as they were', () => {
  const document = fc.tuple(fc.constantFrom('a', 'b'), fc.string({ minLength: 40, maxLength: 50 }));
  const row = fc.tuple(
    fc.integer(),
    document.map(([name, text]) => new Document([name], [text])),
    anyValue,
  );
  const kind = fc.constantFrom('insert', 'append', 'remove', 'set', 'read', 'copy', 'store', 'split', 'narrow');
  const step = fc.record({ kind, at: fc.nat(), column: fc.nat(2), row });
  const contents = (block) => Array.from({ length: block.size }, (_, at) => block.row(at, 3).map(identity));
  const property = fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
    let block = Block.empty(0, 1);
    const model = [];
    const frozen = [];
    for (const { kind, at: anywhere, column, row } of steps) {
      const at = anywhere % (model.length + 1);
      if (kind === 'insert' || kind === 'append' || kind === 'narrow' || at === model.length) {
        const [place, values] = [kind === 'append' ? model.length : at, kind === 'narrow' ? row.slice(0, 2) : row];
        block.insert(place, values);
        model.splice(place, 0, [values[0], values[1], values[2] ?? null].map(identity));
      } else if (kind === 'remove') {
        block.remove(at);
        model.splice(at, 1);
      } else if (kind === 'set') {
        block.set(column, at, row[column]);
        model[at] = model[at].with(column, identity(row[column]));
      } else if (kind === 'read') expect(block.vector(column).map(identity)).toEqual(model.map((each) => each[column]));
      else if (kind === 'split') block.absorb(block.split(at));
      else {
        frozen.push([block, model.slice()]);
        block = (kind === 'store' ? block.stored(block.encode()) : block).copy(frozen.length + 1);
      }
    }
    for (const [each, rows] of [...frozen, [block, model]]) expect(contents(each)).toEqual(rows);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});

test('a text is compared with an encoded cell as with the decoded one', () => {
  const column = fc.oneof(columnOf(fc.string({ maxLength: 200 })), columnOf(fc.string({ unit: 'grapheme' })));
  let compared = 0;
  const property = fc.property(column, fc.string({ unit: 'binary', maxLength: 2 }), (values, ending) => {
    const block = roundTrip(values).read();
    for (const [row, value] of values.entries()) {
      for (const text of [ending, (value ?? '') + ending, (value ?? '').slice(0, -1)]) {
        const order = block.compareText(0, row, text);
        if (order !== undefined) expect(Math.sign(order), `${++compared}`).toBe(Math.sign(compare(value, text)));
      }
    }
  });
  fc.assert(property, { seed: 8, numRuns: 100 });
  expect(compared).toBeGreaterThan(100);
});
