import { expect, test } from 'vitest';
import { withConnection } from '../connect.js';
import { complete } from './completion.js';

const SCHEMA = `CREATE TABLE "my orders" ("group" TEXT, "unit price" REAL, ...);
  INSERT INTO "my orders" VALUES {"ship to": {"zip-code": 1, city: 'Lyon'}, "a.b": 1, "2nd": 2, größe: 3}`;

test.each([
  ['SELECT * FROM my', 'my', ['"my orders"']],
  ['.schema "my o', '"my o', ['"my orders"']],
  ['SELECT unit', 'unit', ['"unit price"']],
  ['SELECT "group", "unit p', '"unit p', ['"unit price"']],
  ['SELECT grou', 'grou', ['"group"', 'group', 'groups']],
  ['SELECT "ship to".', '"ship to".', ['"ship to"."zip-code"', '"ship to".city']],
  ['SELECT o."ship to".z', 'o."ship to".z', ['o."ship to"."zip-code"']],
  ['SELECT "a', '"a', ['"a.b"']],
  ['SELECT 2n', '2n', ['"2nd"']],
  ['SELECT grö', 'grö', ['größe']],
  ['SELE', 'SELE', ['SELECT']],
  ["SELECT 'unit", '', []],
  ['.sch', '.sch', ['.schema']],
])('completes %s', async (line, word, matches) => {
  await withConnection(':memory:', {}, async (connection) => {
    await connection.exec(SCHEMA);
    expect(await complete(connection, line)).toEqual([matches, word]);
  });
});
