import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isBlank, statementEnds } from './split.js';

// Each ¶ marks where a statement ends.
test.each([
  `SELECT ';', ";", \`;\`, [;] /* ; */ -- ;\n;¶ ;¶ SELECT 'a;`,
  'EXPLAIN CREATE TEMP TRIGGER r INSERT ON t BEGIN SELECT CASE 1 WHEN 1 THEN 1 END; SELECT 1; END;¶ END;¶',
  'CREATE TRIGGER r INSERT ON t BEGIN SELECT 1;',
  'SELECT {"a\\";": ["];", "\\""]};¶ SELECT ARRAY["a\\"], b["c\\"];¶ SELECT {"a": ";',
  "SELECT [it's], [a--b];¶ nonsense { ;¶ [[a] ;¶",
])('%s', (marked) => {
  const ends = [...marked.matchAll(/¶/g)].map((match, count) => match.index - count);
  expect(statementEnds(marked.replaceAll('¶', ''))).toEqual(ends);
});

test('a piece of a script has the ends that the whole has there', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a ;"\'\\[]{}-/*\n') });
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof({ maxDepth: 2 }, text, fc.integer(), tie('nested')),
    nested: fc.oneof(fc.array(tie('json'), { maxLength: 3 }), fc.dictionary(text, tie('json'), { maxKeys: 3 })),
  }));
  fc.assert(
    fc.property(fc.array(json, { maxLength: 3 }), (values) => {
      const statement = `SELECT ${JSON.stringify(values)};`;
      const script = statement + statement;
      for (let length = 0; length <= script.length; length++) {
        const ends = [statement.length, script.length].filter((end) => end <= length);
        expect(statementEnds(script.slice(0, length))).toEqual(ends);
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('blank text', () => {
  expect([' ; -- a\n/* b */', '; a'].map(isBlank)).toEqual([true, false]);
});
