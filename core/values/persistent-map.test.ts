import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PersistentMap } from './persistent-map.js';

test('every version keeps the entries that it was made with', () => {
  const change = fc.tuple(fc.nat(60), fc.option(fc.record({ n: fc.nat() })));
  const property = fc.property(fc.array(change, { maxLength: 300, size: 'max' }), (changes) => {
    const versions = [[PersistentMap.of(), new Map()]];
    for (const [key, entry] of changes) {
      const [map, model] = [versions.at(-1)[0], new Map(versions.at(-1)[1])];
      if (entry === null) model.delete(key);
      else model.set(key, entry);
      versions.push([entry === null ? map.without(key) : map.with(key, entry), model]);
    }
    return versions.every(([map, model]) => {
      const copy = map.toMap();
      const agrees = (_, key) => map.get(key) === model.get(key) && copy.get(key) === model.get(key);
      return map.size === model.size && copy.size === model.size && Array.from({ length: 61 }).every(agrees);
    });
  });
  expect(() => fc.assert(property, { seed: 1, numRuns: 30 })).not.toThrow();
});
